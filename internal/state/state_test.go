package state

import (
	"bytes"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"
)

func open(t *testing.T, path string, log *strings.Builder) *Dir {
	t.Helper()
	d, err := Open(path, slog.New(slog.NewTextHandler(log, nil)))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(d.Close)
	return d
}

func some() []Section {
	return []Section{{Clock, []byte("one")}, {Series, []byte("two")}, {Series, []byte("three")}}
}

func TestTheLatestSaveIsLoadedAndTheLockIsHeld(t *testing.T) {
	var log strings.Builder
	path := filepath.Join(t.TempDir(), "new", "state")
	d := open(t, path, &log)
	if _, err := Open(path, nil); !strings.Contains(fmt.Sprint(err), "another agent") {
		t.Errorf("a second agent got %v", err)
	}
	d.Save(some()[:1])
	d.Save(some())
	d.Wait(time.Minute)
	d.Close()
	if got, err := open(t, path, &log).Load(); err != nil || !reflect.DeepEqual(got, some()) || log.Len() > 0 {
		t.Errorf("got %v, %v, and the log %s", got, err, &log)
	}
}

func TestAFailedSaveWarnsAndLeavesNoOldState(t *testing.T) {
	var log strings.Builder
	d := open(t, t.TempDir(), &log)
	d.Save(some())
	d.Wait(time.Minute)
	if err := os.Mkdir(d.file+".new", 0o700); err != nil {
		t.Fatal(err)
	}
	d.Save(some())
	d.Wait(time.Minute)
	if got, _ := d.Load(); got != nil || !strings.Contains(log.String(), "cannot save") {
		t.Errorf("got %v, and the log %s", got, &log)
	}
}

func TestDamageCostsOneSection(t *testing.T) {
	var file bytes.Buffer
	_ = Encode(&file, some())
	for i := range file.Len() {
		damaged := bytes.Clone(file.Bytes())
		damaged[i] ^= 0x10
		if got, isWhole, err := Decode(damaged); err != nil || isWhole || len(got) < 2 {
			t.Errorf("byte %d: %v, whole %v, %v", i, got, isWhole, err)
		}
		if _, isWhole, err := Decode(file.Bytes()[:i]); err != nil || isWhole {
			t.Errorf("cut at %d: whole %v, %v", i, isWhole, err)
		}
	}
}

func TestALaterVersionIsRefused(t *testing.T) {
	var file bytes.Buffer
	_ = Encode(&file, []Section{{header, []byte{2}}})
	if _, _, err := Decode(file.Bytes()); !strings.Contains(fmt.Sprint(err), "format version 2") {
		t.Errorf("got %v", err)
	}
}
