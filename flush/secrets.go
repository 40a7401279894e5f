package flush

import (
	"errors"
	"net/url"
	"strings"
	"unicode"
)

// secrets is the text of a URL that must stay out of logs: all but its scheme
// and host, both as written and decoded.
type secrets string

func secretsIn(address string) secrets {
	if u, err := url.Parse(address); err == nil {
		_, address, _ = strings.Cut(strings.Replace(address, u.Host, "", 1), "://")
	}
	decoded, _ := url.PathUnescape(address)
	return secrets(address + " " + decoded)
}

// outOf masks the words of text that occur in the URL. Servers echo URLs, as in
// "Cannot POST /token". Going by words finds them however they were escaped or
// cut short.
func (s secrets) outOf(text string) string {
	const shortest = 4 // shorter words would match by chance
	isGap := func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }
	var masked strings.Builder
	for word := range strings.FieldsFuncSeq(text, isGap) {
		var gap string
		gap, text, _ = strings.Cut(text, word)
		if len(word) >= shortest && strings.Contains(string(s), word) {
			word = "***"
		}
		masked.WriteString(gap + word)
	}
	return masked.String() + text
}

// outOfError takes the URL out of one of net/http's errors.
func (s secrets) outOfError(err error) error {
	if e, ok := errors.AsType[*url.Error](err); ok {
		err = e.Err
	}
	if masked := s.outOf(err.Error()); masked != err.Error() {
		return errors.New(masked)
	}
	return err
}
