package parser

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
)

func TestNumbers(t *testing.T) {
	for text, want := range map[string]float64{
		"0": 0, "007": 7, "5.": 5, ".5": 0.5, "+1e3": 1000, "-1.5E-2": -0.015, "\x004\x00": 4, "1e-999": 0,
		"0x1F": 31, "0b11": 3, "0o17": 15, "18446744073709551616": 1 << 64,
	} {
		if got, ok := parseNumber(text); !ok || got != want {
			t.Errorf("%q is %v, %v; want %v", text, got, ok, want)
		}
	}
	for _, text := range []string{
		"", " ", ".", "-", "e5", "1e", "1,5", "1 2", "1_000", "12ms", "NaN", "inf", "-Infinity", "1e999", "0x", "0x1p4", "0x1_0", "-0x1",
	} {
		if got, ok := parseNumber(text); ok {
			t.Errorf("%q is read as %v", text, got)
		}
	}
}

func TestDecimalsRoundCorrectly(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for range 100_000 {
		text := strconv.FormatFloat(rng.Float64()*float64(uint64(1)<<rng.IntN(60)), 'f', rng.IntN(18), 64)
		want, _ := strconv.ParseFloat(text, 64)
		if got, ok := parseNumber(text); !ok || got != want {
			t.Fatalf("%q is %v, want %v", text, got, want)
		}
	}
}

// Halfway between two floats, the even one wins, and any digit past that decides.
func TestLongDecimalsRoundAsParseFloatDoes(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	texts := []string{"9007199254740993", "9007199254740995", "9007199254740993.01", "4503599627370496.5", "4503599627370497.5", "9999999999999999999", "-0"}
	for range 200_000 {
		digits := strconv.FormatUint(rng.Uint64()>>rng.IntN(14), 10)
		point := 1 + rng.IntN(len(digits))
		texts = append(texts, digits, "-"+digits[:point]+"."+digits[point:])
	}
	for _, text := range texts {
		want, _ := strconv.ParseFloat(text, 64)
		if got, ok := parseNumber(text); !ok || math.Float64bits(got) != math.Float64bits(want) {
			t.Fatalf("%q is %v, want %v", text, got, want)
		}
	}
}

func TestTextAfterADecimalChangesNothing(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	for range 100_000 {
		text := strconv.FormatFloat(rng.Float64()*float64(uint64(1)<<rng.IntN(30)), 'f', rng.IntN(20), 64) + []string{"", ".", "e1"}[rng.IntN(3)]
		want, wantLength := leadingDecimal(text[:min(len(text), maxDigits)])
		if got, length := leadingDecimal(text + ":12345678901234567890123|ms"); got != want || length != wantLength {
			t.Fatalf("%q is %v in %d bytes, want %v in %d", text, got, length, want, wantLength)
		}
	}
}

func TestShortDecimalAgreesWithItsTwin(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 6))
	const alphabet = "0123456789012345678909..|/:-e\x00\x80\xb0\xba\xff"
	var d decimals
	for round := range 500_000 {
		var text [8]byte
		for i := range text {
			text[i] = alphabet[rng.IntN(len(alphabet))]
		}
		want, wantN := leadingDecimal(string(text[:]))
		if got, n := shortDecimal(binary.LittleEndian.Uint64(text[:])); n != wantN || 0 < n && n < 8 && got != want {
			t.Fatalf("%q is %v in %d bytes, want %v in %d", text, got, n, want, wantN)
		}
		i := round % runLength
		d.words[i] = binary.LittleEndian.Uint64(text[:])
		d.read(i + 1)
		if d.lengths[i] != wantN || 0 < wantN && wantN < 8 && d.values[i] != want {
			t.Fatalf("in a run, %q is %v in %d bytes, want %v in %d", text, d.values[i], d.lengths[i], want, wantN)
		}
	}
}
