package kafkalog

import (
	"context"
	"crypto/tls"
	"encoding/binary"
	"fmt"
	"io"
	"net"
	"slices"
	"strconv"
	"time"

	"github.com/segmentio/kafka-go/protocol"
	"github.com/segmentio/kafka-go/protocol/produce"
	"github.com/segmentio/kafka-go/protocol/saslauthenticate"
	"github.com/segmentio/kafka-go/protocol/saslhandshake"
	"github.com/segmentio/kafka-go/sasl"
	"github.com/twmb/franz-go/pkg/kmsg"
)

const (
	// silenceLimit is how long a broker may send nothing. An answer as a whole may take any time.
	silenceLimit = 10 * time.Second

	maxResponseSize = 128 << 20
)

// A link carries one request at a time to one broker. It connects when it must, replaces a connection before its SASL
// session expires, and keeps quiet for as long as the broker's quota asks. It is not safe for concurrent use.
type link struct {
	client  *Client
	address string

	conn       *protocol.Conn  // nil until the first request, and after a failed one
	versions   map[int16]int16 // the newest that the broker has of each request
	renewAt    time.Time       // zero if the session lasts
	quietUntil time.Time
}

func (l *link) roundTrip(ctx context.Context, request protocol.Message) (protocol.Message, error) {
	if !sleep(ctx, time.Until(l.quietUntil)) {
		return nil, ctx.Err()
	}
	if !l.renewAt.IsZero() && time.Now().After(l.renewAt) {
		l.close()
	}
	if l.conn == nil {
		if err := l.connect(ctx); err != nil {
			l.close()
			return nil, l.client.explain(err)
		}
	}
	response, err := l.exchange(ctx, request)
	if err != nil {
		l.close()
		return nil, l.client.explain(err)
	}
	l.client.accepted.Store(true)
	if throttle := throttleOf(response); throttle > 0 {
		l.quietUntil = time.Now().Add(throttle)
	}
	return response, nil
}

func throttleOf(response protocol.Message) time.Duration {
	var millis int32
	switch r := response.(type) {
	case *produce.Response:
		millis = r.ThrottleTimeMs
	case rawResponse:
		if throttled, ok := r.Response.(kmsg.ThrottleResponse); ok {
			millis, _ = throttled.Throttle()
		}
	}
	return time.Duration(millis) * time.Millisecond
}

func (l *link) close() {
	if l.conn != nil {
		l.conn.Close()
	}
	l.conn, l.renewAt = nil, time.Time{}
}

func (l *link) exchange(ctx context.Context, request protocol.Message) (protocol.Message, error) {
	conn := l.conn
	if raw, ok := request.(*rawRequest); ok {
		if err := raw.negotiate(l.versions); err != nil {
			return nil, err
		}
	}
	detach := context.AfterFunc(ctx, func() { conn.Close() })
	response, err := conn.RoundTrip(request)
	if !detach() {
		return nil, ctx.Err()
	}
	return response, err
}

func (l *link) connect(ctx context.Context) error {
	socket, err := (&net.Dialer{Timeout: silenceLimit}).DialContext(ctx, "tcp", l.address)
	if err != nil {
		return err
	}
	var conn net.Conn = patientConn{socket, context.AfterFunc(l.client.open, func() { socket.Close() })}
	host, port, _ := net.SplitHostPort(l.address)
	if config := l.client.cluster.TLS.Clone(); config != nil {
		if config.ServerName == "" {
			config.ServerName = host
		}
		conn = tls.Client(conn, config)
	}
	l.conn = protocol.NewConn(conn, clientID)

	if err := l.askVersions(ctx); err != nil || l.client.cluster.SASL == nil {
		return err
	}
	number, _ := strconv.Atoi(port)
	return l.logIn(sasl.WithMetadata(ctx, &sasl.Metadata{Host: host, Port: number}), l.client.cluster.SASL)
}

func (l *link) askVersions(ctx context.Context) error {
	message, err := l.exchange(ctx, &rawRequest{request: new(kmsg.ApiVersionsRequest)})
	if err != nil {
		return err
	}
	response := message.(rawResponse).Response.(*kmsg.ApiVersionsResponse)
	l.versions = map[int16]int16{}
	shared := map[protocol.ApiKey]int16{}
	for _, api := range response.ApiKeys {
		key := protocol.ApiKey(api.ApiKey)
		l.versions[api.ApiKey], shared[key] = api.MaxVersion, key.SelectVersion(api.MinVersion, api.MaxVersion)
	}
	l.conn.SetVersions(shared)
	return brokerError(response.ErrorCode)
}

// logIn leaves out the text of the broker's refusal, which may quote the credentials.
func (l *link) logIn(ctx context.Context, mechanism sasl.Mechanism) error {
	message, err := l.exchange(ctx, &saslhandshake.Request{Mechanism: mechanism.Name()})
	if err != nil {
		return err
	}
	if handshake := message.(*saslhandshake.Response); handshake.ErrorCode != 0 {
		return fmt.Errorf("the broker offers SASL by %q, not %s: %w", handshake.Mechanisms, mechanism.Name(), brokerError(handshake.ErrorCode))
	}
	session, proof, err := mechanism.Start(ctx)
	for done := false; !done && err == nil; {
		sent := time.Now()
		message, err = l.exchange(ctx, &saslauthenticate.Request{AuthBytes: proof})
		if err != nil {
			return err
		}
		answer := message.(*saslauthenticate.Response)
		if answer.ErrorCode != 0 {
			return brokerError(answer.ErrorCode)
		}
		if answer.SessionLifetimeMs > 0 {
			const longest = 24 * time.Hour / time.Millisecond // which keeps the product from overflowing
			l.renewAt = sent.Add(min(time.Duration(answer.SessionLifetimeMs), longest) * time.Millisecond * 3 / 4)
		}
		done, proof, err = session.Next(ctx, answer.AuthBytes)
	}
	return err
}

// patientConn gives up only when nothing has moved for silenceLimit, and closes with its client.
type patientConn struct {
	net.Conn
	detach func() bool
}

func (c patientConn) Read(data []byte) (int, error) {
	if err := c.SetReadDeadline(time.Now().Add(silenceLimit)); err != nil {
		return 0, err
	}
	return c.Conn.Read(data)
}

func (c patientConn) Write(data []byte) (written int, err error) {
	for part := range slices.Chunk(data, 64<<10) {
		if err := c.SetWriteDeadline(time.Now().Add(silenceLimit)); err != nil {
			return written, err
		}
		n, err := c.Conn.Write(part)
		written += n
		if err != nil {
			return written, err
		}
	}
	return written, nil
}

func (c patientConn) Close() error {
	c.detach()
	return c.Conn.Close()
}

// rawRequest sends one of kmsg's requests on a kafka-go connection, in the newest version that both sides have.
type rawRequest struct {
	request        kmsg.Request
	oldest, newest int16
	buffer         *[]byte // if set, the response is read into it, and is valid until its next use
}

type rawResponse struct{ kmsg.Response }

func (r *rawRequest) ApiKey() protocol.ApiKey                 { return protocol.ApiKey(r.request.Key()) }
func (r rawResponse) ApiKey() protocol.ApiKey                 { return protocol.ApiKey(r.Key()) }
func (r *rawRequest) Required(map[protocol.ApiKey]int16) bool { return true }

func askRaw[Response kmsg.Response](ctx context.Context, broker asker, request *rawRequest) (response Response, err error) {
	raw, err := ask[rawResponse](ctx, broker, request)
	if err != nil {
		return response, err
	}
	return raw.Response.(Response), nil
}

func (r *rawRequest) negotiate(versions map[int16]int16) error {
	version := min(versions[r.request.Key()], r.newest)
	if version < r.oldest {
		return fmt.Errorf("the broker is too old: it lacks version %d of %s", r.oldest, r.ApiKey())
	}
	r.request.SetVersion(version)
	return nil
}

func (r *rawRequest) RawExchange(conn io.ReadWriter) (protocol.Message, error) {
	// A connection carries one request at a time, and is dropped after a failure, so any correlation ID will do.
	if _, err := conn.Write(kmsg.NewRequestFormatter(kmsg.FormatterClientID(clientID)).AppendRequest(nil, r.request, 0)); err != nil {
		return nil, err
	}
	var header [8]byte // size, correlation ID
	if _, err := io.ReadFull(conn, header[:]); err != nil {
		return nil, err
	}
	if binary.BigEndian.Uint32(header[4:]) != 0 {
		return nil, errNotKafka
	}
	size := binary.BigEndian.Uint32(header[:]) - 4
	if size > maxResponseSize {
		return nil, fmt.Errorf("the broker sent an answer of %d bytes, and the limit is %d", size, maxResponseSize)
	}
	buffer := r.buffer
	if buffer == nil {
		buffer = new([]byte)
	}
	*buffer = slices.Grow((*buffer)[:0], int(size))[:size]
	body := *buffer
	if _, err := io.ReadFull(conn, body); err != nil {
		return nil, err
	}
	response := r.request.ResponseKind()
	if response.IsFlexible() {
		if len(body) == 0 || body[0] != 0 { // the count of the header's tagged fields, of which Kafka has none
			return nil, errNotKafka
		}
		body = body[1:]
	}
	return rawResponse{response}, response.ReadFrom(body)
}
