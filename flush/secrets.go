package flush

import (
	"errors"
	"net/url"
	"slices"
	"strings"
	"unicode"
)

// secrets are what must stay out of logs.
type secrets struct {
	// text is the values of headers, and all of a URL but its scheme and host,
	// both as written and decoded.
	text string
	// words are those of the headers, which are masked however short they are.
	words []string
}

func secretsIn(address string, headerValues ...string) secrets {
	if u, err := url.Parse(address); err == nil {
		_, address, _ = strings.Cut(strings.Replace(address, u.Host, "", 1), "://")
	}
	decoded, _ := url.PathUnescape(address)
	values := strings.Join(headerValues, " ")
	return secrets{address + " " + decoded + " " + values, strings.FieldsFunc(values, isGap)}
}

func isGap(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }

// outOf masks the words of text that occur in a secret. Servers echo URLs, as in
// "Cannot POST /token". Going by words finds them however they were escaped or
// cut short.
func (s secrets) outOf(text string) string {
	const shortest = 4 // shorter words would match by chance
	var masked strings.Builder
	for word := range strings.FieldsFuncSeq(text, isGap) {
		var gap string
		gap, text, _ = strings.Cut(text, word)
		if len(word) >= shortest && strings.Contains(s.text, word) || slices.Contains(s.words, word) {
			word = "***"
		}
		masked.WriteString(gap + word)
	}
	return masked.String() + text
}

// outOfError takes secrets out of one of net/http's errors.
func (s secrets) outOfError(err error) error {
	if e, ok := errors.AsType[*url.Error](err); ok {
		err = e.Err
	}
	if masked := s.outOf(err.Error()); masked != err.Error() {
		return errors.New(masked)
	}
	return err
}
