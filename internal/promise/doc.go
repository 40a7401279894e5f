// Package promise has only a test, which holds Weir to the names that it keeps
// for good. They are listed in testdata/promised.txt.
package promise
