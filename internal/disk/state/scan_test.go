package state

import (
	"bytes"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
)

func TestSectionsOfAnySizeAreReadAcrossReadsAndDamage(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var sections []Section
	for i := range 200 {
		sections = append(sections, Section{Series, bytes.Repeat([]byte{byte(i)}, 1+rng.IntN(20_000))})
	}
	sections[150].Data = bytes.Repeat([]byte("large"), 256<<10)
	var file bytes.Buffer
	if err := Encode(&file, sections); err != nil {
		t.Fatal(err)
	}
	got, isWhole, err := Decode(file.Bytes())
	if err != nil || !isWhole || !reflect.DeepEqual(got, sections) {
		t.Errorf("got %d sections, %v and %v", len(got), isWhole, err)
	}

	file.Bytes()[bytes.Index(file.Bytes(), []byte("large"))]++
	got, isWhole, err = Decode(file.Bytes())
	if err != nil || isWhole || !reflect.DeepEqual(got, slices.Delete(sections, 150, 151)) {
		t.Errorf("after damage, got %d sections, %v and %v", len(got), isWhole, err)
	}
}
