package accounts

import "fmt"

// Counted spells a number of things whose plural adds an s, as in "1 point" and "2 points".
func Counted[N int | int64 | uint64](n N, noun string) string { return countedAs(n, noun, noun+"s") }

func countedAs[N int | int64 | uint64](n N, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprint(n, " ", many)
}
