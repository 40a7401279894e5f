package kind

import (
	"errors"
	"fmt"
	"reflect"
	"regexp"

	"weir/internal/config"
)

// Table returns kinds in the form that package config takes. The compiler finds
// a missing method; Table panics at what it cannot find, which every test then shows.
func Table(rows ...Kind) (kinds config.SinkKinds) {
	for _, k := range rows {
		err := check(k, kinds)
		if err != nil {
			panic(fmt.Sprintf("the sink kind %q: %v", k.Name(), err))
		}
		kinds = append(kinds, k)
	}
	return kinds
}

func check(k Kind, earlier config.SinkKinds) error {
	traits := k.Traits()
	_, isTotaller := k.(Totaller)
	_, isRouter := k.(Router)
	_, isPusher := k.(Pusher)
	_, isPuller := k.(Puller)
	switch {
	case !regexp.MustCompile(`^[a-z0-9]+$`).MatchString(k.Name()): // a spool's directory is NAME-NUMBER
		return errors.New("its name must be lower-case letters and digits")
	case earlier.Find(k.Name()) != nil:
		return errors.New("another kind has its name")
	case traits.Input < IntervalTotals || traits.Input > RunningTotals:
		return errors.New("its traits lack an Input")
	case isPuller != traits.IsPulled || isPusher == traits.IsPulled:
		return errors.New("it needs NewEncoder and OpenTransport, or the trait IsPulled and NewEndpoint")
	case isTotaller != (traits.Input == RunningTotals):
		return errors.New("the input RunningTotals and the method NewTotals go together")
	case isRouter != traits.HasClusters:
		return errors.New("the trait HasClusters and the method NewRoutingEncoder go together")
	case traits.HasClusters && traits.Input != IntervalTotals:
		return errors.New("the trait HasClusters needs the input IntervalTotals")
	}
	for _, key := range k.Keys() {
		if !hasField(key) {
			return fmt.Errorf("config.Sink has no field for its key %s", key)
		}
	}
	return nil
}

func hasField(key string) bool {
	for field := range reflect.TypeFor[config.Sink]().Fields() {
		if field.Tag.Get("toml") == key {
			return true
		}
	}
	return false
}
