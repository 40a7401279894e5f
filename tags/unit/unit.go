// Package unit parses, compares, converts and prints units of measurement.
//
// There is one model and two spellings of it. Metrics 2.0 writes "MB/s" and
// "req"; the subset of the Unified Code for Units of Measure (UCUM) that
// monitoring APIs use writes "MBy/s" and "{req}". A Unit that was read in one
// can be printed in the other, and converts to any Unit of its dimension.
//
// Text that is valid in both spellings means the same in both. Beyond the subset's
// bit, By, s, min, h, d, 1 and %, both have weeks, months, decibels and the rest of SI, with
// every SI prefix and Ki to Yi. UCUM writes Ohm, Cel and the prefix u for Ω, °C and μ. Only
// UCUM has products, which come before any "/", and numbers, as in "1000/d" or "10^2.%".
// A number is a positive integer of at most 18 digits, or a power of 2 or 10 with an exponent
// from -99 to 99. Units take no exponent: write "m/s/s".
//
// Some symbols have two readings:
//
//   - A whole name wins over a prefix and a unit, so "cd" is a candela and "dB" a decibel.
//   - Alone, M is a minute, m a metre, P a probability, T a tesla, h an hour and d a day.
//     Before a unit they are prefixes.
//   - A final "ps" is "/s" only after bits, bytes or a counted thing.
//   - In UCUM, "m{x}" and "T{x}" are multiples of x, while "h{x}" and "d{x}" are times.
//
// An annotation alone equals 1, so "req/s" and "Hz" are equal. A month is 30.4375 days. Jiffies
// are counted, and do not convert to a time. Degrees Celsius do not convert to kelvins,
// because a reading needs an offset and a difference does not.
//
// The specifications are http://metrics20.org/spec/ and https://ucum.org/ucum.
package unit

import (
	"math/big"
	"slices"
	"strings"
)

// Unit is a unit of measurement. The zero value is the dimensionless 1. A Unit
// never changes, so goroutines may share it.
type Unit struct {
	terms []term   // as written, for printing
	scale *big.Rat // the size in base units; nil for 1
	dim   dimension
}

// A term is one part of a unit, such as the "/10ms" of "MiBy/10ms".
type term struct {
	divides bool
	number  number
	prefix  prefix
	atom    atom
	note    string // the annotation, without its braces
}

// Parse reads a unit in either spelling, trying Metrics 2.0 first. Text that
// both can read has the same meaning in both.
//
// A bare number, such as "3" or "2.1", keeps its spelling but has the size 1: in a
// tag called unit it most often names one of several devices. A power or a fraction,
// such as "10^3", is a factor, and so is every number to ParseUCUM.
func Parse(s string) (Unit, error) {
	terms, first := scanMetrics20(nil, s)
	if first.none() {
		return newUnit(terms), nil
	}
	others, second := scanUCUM(s)
	switch {
	case second.none() && strings.Trim(s, "0123456789.") == "":
		return Unit{terms: slices.Clip(others)}, nil
	case second.none():
		return newUnit(others), nil
	case len(terms) > len(others):
		// The spelling that got further is the one that the writer meant.
		return Unit{}, first.in(s)
	}
	return Unit{}, second.in(s)
}

func newUnit(terms []term) Unit {
	u := Unit{terms: slices.Clip(terms), scale: big.NewRat(1, 1)}
	for _, t := range terms {
		if t.divides {
			u.scale.Quo(u.scale, t.scale())
			u.dim.add(t.atom.dim, -1)
		} else {
			u.scale.Mul(u.scale, t.scale())
			u.dim.add(t.atom.dim, 1)
		}
	}
	return u
}

// String returns the UCUM spelling.
func (u Unit) String() string { return u.UCUM() }

// Equal reports whether two units have the same size and dimension.
// Annotations are comments, so "{req}/s", "1/s" and "Hz" are all equal.
func (u Unit) Equal(v Unit) bool {
	return u.dim == v.dim && u.size().Cmp(v.size()) == 0
}

// size returns the scale, which the caller must not change.
func (u Unit) size() *big.Rat {
	if u.scale == nil {
		return big.NewRat(1, 1)
	}
	return u.scale
}
