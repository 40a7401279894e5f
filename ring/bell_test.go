package ring

import (
	"testing"
	"testing/synctest"
)

func TestBellRemembersOneRing(t *testing.T) {
	// In a bubble, a Ring that waited would fail at once as a deadlock.
	synctest.Test(t, func(t *testing.T) {
		for rings, want := range []int{0, 1, 1, 1} {
			bell := NewBell()
			for range rings {
				bell.Ring()
			}
			if len(bell) != want {
				t.Errorf("%d rings left %d wake-ups, want %d", rings, len(bell), want)
			}
		}
	})
}

func TestBellWakesASleeper(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		bell, awake := NewBell(), false
		go func() {
			<-bell
			awake = true
		}()
		synctest.Wait()
		if awake {
			t.Fatal("woke before the bell rang")
		}
		bell.Ring()
		synctest.Wait()
		if !awake {
			t.Fatal("slept through the bell")
		}
	})
}
