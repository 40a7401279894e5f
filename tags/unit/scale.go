package unit

import "math/big"

// A power is base^exponent. The zero value is 1.
type power struct {
	base     int64
	exponent int
}

func (p power) rat() *big.Rat {
	n := big.NewInt(p.base)
	n.Exp(n, big.NewInt(int64(max(p.exponent, -p.exponent))), nil)
	r := new(big.Rat).SetInt(n)
	if p.exponent < 0 {
		r.Inv(r)
	}
	return r
}

// scale returns the term's size in base units. It is a fraction, not a float,
// so that 10^2.% is exactly 1 and a conversion rounds only once.
func (t term) scale() *big.Rat {
	r := t.number.size.rat()
	r.Mul(r, t.prefix.size.rat())
	return r.Mul(r, t.atom.size.rat())
}
