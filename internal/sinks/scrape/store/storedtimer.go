package store

import (
	"math"
	"slices"
	"time"

	"weir/internal/disk/wire"
)

// saveTimer leaves out the exemplars, which a scraper has had.
func saveTimer(w *wire.Writer, t *timer) {
	w.Bool(t.shape != nil)
	if t.shape == nil {
		return
	}
	saveList(w, t.shape.ranks, w.Float)
	w.Int(int64(t.shape.step))
	w.Int(t.shape.steps)
	saveList(w, t.shape.bounds, w.Float)
	w.Int(int64(t.shape.scale))
	w.Uint(uint64(t.shape.maxBuckets))
	w.Uint(t.count)
	w.Float(t.sum)
	w.Float(t.carry)
	saveList(w, t.bins, w.Uint)
	t.native.Save(w)
	t.window.Save(w)
}

func (s *Store) loadTimer(r *wire.Reader, t *timer) {
	if !r.Bool() {
		return
	}
	sh := shape{
		ranks: loadList(r, r.Float), step: time.Duration(r.Int()), steps: r.Int(),
		bounds: loadList(r, r.Float), scale: int32(r.Int()), maxBuckets: int(r.Uint()),
	}
	t.shape = s.share(sh)
	t.count, t.sum, t.carry, t.bins = r.Uint(), r.Float(), r.Float(), loadList(r, r.Uint)
	native := t.native.Load(r)
	t.window.Load(r, &s.scratch.window)
	r.Require(len(t.bins) == len(sh.bounds) && slices.IsSorted(sh.bounds) && (sh.steps > 0) == (sh.step > 0))
	r.Require(math.Abs(t.carry) <= 0.5 && (native == t.count || sh.maxBuckets == 0))
}

func saveList[T any](w *wire.Writer, list []T, save func(T)) {
	w.Uint(uint64(len(list)))
	for _, item := range list {
		save(item)
	}
}

func loadList[T any](r *wire.Reader, load func() T) []T {
	list := make([]T, r.Count(1))
	for i := range list {
		list[i] = load()
	}
	return list
}
