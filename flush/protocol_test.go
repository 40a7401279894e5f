package flush

import "testing"

func TestAnotherProtocolEncodesTheChunkInFlightAgain(t *testing.T) {
	gone := receive(t, likeCarbon)
	gone.die()
	s, _ := streamTo(t, gone, SinkOptions{})
	s.Enqueue(blocks("a"))
	await(t, s, hasFailed)
	s.Reconfigure(capitals{}, TCP(gone.Addr().String()), SinkOptions{Log: quiet()})
	await(t, s, func(Stats) bool { return s.nextDestination.Load() == nil })
	want, _ := capitals{}.Append(nil, blocks("a")[0])
	wantReceived(t, s, receiveAt(t, gone.Addr().String(), likeCarbon), string(want), 1)
	if got := s.Stats().LastFlushBytes; got != uint64(len(want)) {
		t.Errorf("the latest flush had %d bytes, want %d", got, len(want))
	}
}
