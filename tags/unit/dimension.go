package unit

import (
	"fmt"
	"strings"
)

// The base quantities. No factor relates degrees Celsius or decibels to
// anything else, so each counts as a quantity of its own.
const (
	data = iota
	mass
	length
	time
	current
	temperature
	substance
	light
	celsius
	level
	quantities
)

// A dimension holds the exponent of each base quantity. An atom's are at most
// 4 and a unit has at most maxTerms atoms, so they cannot overflow.
type dimension [quantities]int8

func (d *dimension) add(other dimension, sign int8) {
	for i, n := range other {
		d[i] += sign * n
	}
}

// describe names the kind of quantity, for errors.
func (d dimension) describe() string {
	switch d {
	case dimension{}:
		return "a plain number"
	case dimension{data: 1}:
		return "an amount of data"
	case dimension{data: 1, time: -1}:
		return "a data rate"
	case dimension{time: 1}:
		return "a time"
	case dimension{time: -1}:
		return "a frequency"
	case dimension{length: 1}:
		return "a length"
	case dimension{mass: 1}:
		return "a mass"
	case dimension{current: 1}:
		return "a current"
	case dimension{mass: 1, length: 2, time: -3, current: -1}:
		return "a voltage"
	case dimension{mass: 1, length: 2, time: -2}:
		return "an energy"
	case dimension{mass: 1, length: 2, time: -3}:
		return "a power"
	case dimension{temperature: 1}:
		return "a temperature from absolute zero"
	case dimension{celsius: 1}:
		return "a temperature from the freezing point"
	case dimension{level: 1}:
		return "a logarithmic level"
	}
	var parts []string
	for i, base := range [quantities]string{"bit", "kg", "m", "s", "A", "K", "mol", "cd", "Cel", "dB"} {
		if d[i] == 1 {
			parts = append(parts, base)
		} else if d[i] != 0 {
			parts = append(parts, fmt.Sprintf("%s^%d", base, d[i]))
		}
	}
	return "a quantity in " + strings.Join(parts, " ")
}
