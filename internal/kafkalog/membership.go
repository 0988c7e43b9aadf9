package kafkalog

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// SessionTimeout is how long a group's coordinator waits for a silent member. Brokers allow no less than 6 s by
// default, and a join may take this long, so it must stay under silenceLimit.
const SessionTimeout = 7 * time.Second

// The group is a consumer group to Kafka's tools. Its protocol's name keeps other applications' consumers out.
const (
	protocolType = "consumer"
	protocolName = "thicket"
)

var (
	// ErrRebalancing says that a member should join again.
	ErrRebalancing error = kafka.RebalanceInProgress
	// ErrForeignGroup says that a group's members are another application's.
	ErrForeignGroup error = kafka.InconsistentGroupProtocol
)

// A Membership is one member's place in a group. It is not safe for concurrent use.
//
// Unlike kafka-go's ConsumerGroup, it hands every member the same data, whatever that is, and not only its own partitions.
type Membership struct {
	client      *Client
	group       string
	topics      []string
	coordinator asker // nil until it is found, and after it has failed

	id         string
	generation int32
}

// NewMembership returns one that has not joined. The topics are only for Kafka's tools to show.
func (c *Client) NewMembership(group string, topics []string) *Membership {
	return &Membership{client: c, group: group, topics: topics}
}

// Join offers data and waits for the other members. The coordinator picks one of them to decide, from what
// all have offered, and Join returns that decision.
func (m *Membership) Join(ctx context.Context, offer []byte, decide func(offers [][]byte) []byte) ([]byte, error) {
	joined, err := m.join(ctx, offer)
	if errors.Is(err, kafka.MemberIDRequired) {
		joined, err = m.join(ctx, offer)
	}
	if err != nil {
		return nil, err
	}

	request := kmsg.NewPtrSyncGroupRequest()
	request.Group, request.Generation, request.MemberID = m.group, m.generation, m.id
	if joined.LeaderID == m.id {
		var offers [][]byte
		for _, member := range joined.Members {
			var metadata kmsg.ConsumerMemberMetadata
			if metadata.ReadFrom(member.ProtocolMetadata) == nil {
				offers = append(offers, metadata.UserData)
			}
		}
		assignment := (&kmsg.ConsumerMemberAssignment{UserData: decide(offers)}).AppendTo(nil)
		for _, member := range joined.Members {
			request.GroupAssignment = append(request.GroupAssignment, kmsg.SyncGroupRequestGroupAssignment{MemberID: member.MemberID, MemberAssignment: assignment})
		}
	}
	synced, err := askCoordinator(ctx, m, &rawRequest{request: request, newest: 3}, func(r *kmsg.SyncGroupResponse) int16 { return r.ErrorCode })
	if err != nil {
		return nil, err
	}
	var assignment kmsg.ConsumerMemberAssignment
	err = assignment.ReadFrom(synced.MemberAssignment)
	return assignment.UserData, err
}

func (m *Membership) join(ctx context.Context, offer []byte) (*kmsg.JoinGroupResponse, error) {
	request := kmsg.NewPtrJoinGroupRequest()
	request.Group, request.MemberID, request.ProtocolType = m.group, m.id, protocolType
	request.SessionTimeoutMillis, request.RebalanceTimeoutMillis = int32(SessionTimeout.Milliseconds()), int32(SessionTimeout.Milliseconds())
	metadata := kmsg.ConsumerMemberMetadata{Topics: m.topics, UserData: offer}
	request.Protocols = []kmsg.JoinGroupRequestProtocol{{Name: protocolName, Metadata: metadata.AppendTo(nil)}}
	joined, err := askCoordinator(ctx, m, &rawRequest{request: request, oldest: 2, newest: 5}, func(r *kmsg.JoinGroupResponse) int16 { return r.ErrorCode })
	if err == nil || errors.Is(err, kafka.MemberIDRequired) {
		m.id, m.generation = joined.MemberID, joined.Generation
	}
	return joined, err
}

// Heartbeat returns nil if the last decision still holds.
func (m *Membership) Heartbeat(ctx context.Context) error {
	request := &kmsg.HeartbeatRequest{Group: m.group, Generation: m.generation, MemberID: m.id}
	_, err := askCoordinator(ctx, m, &rawRequest{request: request, newest: 3}, func(r *kmsg.HeartbeatResponse) int16 { return r.ErrorCode })
	if errors.Is(err, kafka.UnknownMemberId) || errors.Is(err, kafka.IllegalGeneration) {
		return fmt.Errorf("%w: %w", ErrRebalancing, err)
	}
	return err
}

// Leave spares the others the wait for this member's session to time out.
func (m *Membership) Leave(ctx context.Context) error {
	if m.id == "" {
		return nil
	}
	request := &kmsg.LeaveGroupRequest{Group: m.group, MemberID: m.id}
	_, err := askCoordinator(ctx, m, &rawRequest{request: request, newest: 2}, func(r *kmsg.LeaveGroupResponse) int16 { return r.ErrorCode })
	return err
}

func askCoordinator[Response kmsg.Response](ctx context.Context, m *Membership, request *rawRequest, code func(Response) int16) (response Response, err error) {
	if m.coordinator == nil {
		if m.coordinator, err = m.client.coordinator(ctx, m.group); err != nil {
			return response, err
		}
	}
	response, err = askRaw[Response](ctx, m.coordinator, request)
	if err == nil {
		err = brokerError(code(response))
	}
	switch {
	case errors.Is(err, kafka.UnknownMemberId):
		m.id = ""
	case err != nil && !isFinal(err) && ctx.Err() == nil:
		m.coordinator = nil
		m.client.preferAnother()
	}
	return response, err
}
