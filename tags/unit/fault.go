package unit

import "fmt"

// Limits on what is read. They bound the work that a sender can cause, and
// leave room for the UCUM spelling of every Metrics 2.0 unit.
const (
	maxLength   = 128 // bytes
	maxTerms    = 8
	maxDigits   = 18
	maxExponent = 99
)

// A fault says what is wrong with a unit. Unlike an error it costs no
// allocation, which matters to callers that only want to know whether there is
// one. The zero value is no fault.
type fault struct {
	part string // "" if the whole is at fault
	why  string
}

const (
	tooLong      = "is longer than 128 bytes"
	tooManyTerms = "has more than 8 parts"
	emptyTerm    = "has an empty part"
	unknown      = "is not a known unit"
)

func (f fault) none() bool { return f.why == "" }

// in returns the fault as an error about the given input.
func (f fault) in(input string) error {
	switch {
	case len(input) > maxLength:
		return fmt.Errorf("unit %.32q... %s", input, f.why)
	case f.part == "":
		return fmt.Errorf("unit %q %s", input, f.why)
	}
	return fmt.Errorf("unit %q: %q %s", input, f.part, f.why)
}
