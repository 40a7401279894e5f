package ports

import "testing"

func TestAPortThatIsReservedOrBoundIsPassedOver(t *testing.T) {
	for name, p := range map[string]pool{"tcp": tcpPool(), "udp": udpPool()} {
		t.Run(name, func(t *testing.T) {
			first := until(t, func() (Reservation, error) { return p.reserve(0) })
			offset := int(first.Port() - p.first)
			second, err := p.reserve(offset)
			if err != nil || second.Address == first {
				t.Fatalf("after %v: got %v, %v", first, second.Address, err)
			}
			server, err := p.probe(second.Address)
			if err != nil {
				t.Fatalf("a reserved port cannot be bound: %v", err)
			}
			defer server.Close()
			second.Close()
			third := until(t, func() (Reservation, error) { return p.reserve(offset) })
			if third == first || third == second.Address {
				t.Errorf("got %v, with %v reserved and %v bound", third, first, second.Address)
			}
		})
	}
}
