package kafkatest

import (
	"slices"
	"strings"

	"github.com/twmb/franz-go/pkg/kmsg"
)

// Coordinator returns the number of the broker that coordinates a group, in a [Cluster].
func (p *Topic) Coordinator(group string) int {
	client := p.client(p.t)
	defer client.Close()
	response, err := (&kmsg.FindCoordinatorRequest{CoordinatorKey: group}).RequestWith(p.t.Context(), client)
	if err != nil {
		p.t.Fatal(err)
	}
	return slices.Index(strings.Split(p.Address, ","), Loopback(int(response.Port)))
}
