package unit

// coherentSI returns the dimension of an SI unit that is a plain product of
// base units and has the same symbol in both spellings.
func coherentSI(symbol string) (dimension, bool) {
	switch symbol {
	case "m":
		return dimension{length: 1}, true
	case "A":
		return dimension{current: 1}, true
	case "K":
		return dimension{temperature: 1}, true
	case "mol":
		return dimension{substance: 1}, true
	case "cd", "lm":
		return dimension{light: 1}, true
	case "rad", "sr":
		return dimension{}, true
	case "Hz", "Bq":
		return dimension{time: -1}, true
	case "N":
		return dimension{mass: 1, length: 1, time: -2}, true
	case "Pa":
		return dimension{mass: 1, length: -1, time: -2}, true
	case "J":
		return dimension{mass: 1, length: 2, time: -2}, true
	case "W":
		return dimension{mass: 1, length: 2, time: -3}, true
	case "C":
		return dimension{time: 1, current: 1}, true
	case "V":
		return dimension{mass: 1, length: 2, time: -3, current: -1}, true
	case "F":
		return dimension{mass: -1, length: -2, time: 4, current: 2}, true
	case "S":
		return dimension{mass: -1, length: -2, time: 3, current: 2}, true
	case "Wb":
		return dimension{mass: 1, length: 2, time: -2, current: -1}, true
	case "T":
		return dimension{mass: 1, time: -2, current: -1}, true
	case "H":
		return dimension{mass: 1, length: 2, time: -2, current: -2}, true
	case "lx":
		return dimension{light: 1, length: -2}, true
	case "Gy", "Sv":
		return dimension{length: 2, time: -2}, true
	case "kat":
		return dimension{substance: 1, time: -1}, true
	}
	return dimension{}, false
}
