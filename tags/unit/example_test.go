package unit_test

import (
	"fmt"

	"weir/tags/unit"
)

func Example() {
	u, _ := unit.ParseMetrics20("kReqps")
	tag, _ := u.Metrics20()
	fmt.Println(tag, u.UCUM())
	// Output: kreq/s k{req}/s
}

func ExampleConvert() {
	seconds, _ := unit.ParseUCUM("s{CPU}")
	kibiseconds, _ := unit.ParseUCUM("Kis{CPU}")
	value, _ := unit.Convert(12005, seconds, kibiseconds)
	fmt.Println(value)
	// Output: 11.7236328125
}

func ExampleFactor() {
	bytes, _ := unit.Parse("B")
	bits, _ := unit.Parse("bit")
	seconds, _ := unit.Parse("s")
	fmt.Println(unit.Factor(bytes, bits))
	fmt.Println(unit.Factor(bytes, seconds))
	// Output:
	// 8 <nil>
	// 0 cannot convert By to s: one is an amount of data, the other a time
}

func ExampleAppendCurrent() {
	for _, tag := range []string{"Mbps", "Err/s", "ops"} {
		fmt.Println(string(unit.AppendCurrent(nil, tag)), unit.IsKnown(tag))
	}
	// Output:
	// Mb/s true
	// err/s true
	// ops false
}
