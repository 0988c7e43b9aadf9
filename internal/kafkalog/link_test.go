package kafkalog

import (
	"errors"
	"io"
	"net"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/twmb/franz-go/pkg/kmsg"
)

func TestOnlySilenceEndsAnAnswer(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const trickle = 100
		ours, theirs := net.Pipe()
		defer theirs.Close()
		go func() {
			for range trickle {
				time.Sleep(silenceLimit - time.Second)
				_, _ = theirs.Write([]byte{0}) // a failure shows in the count
			}
		}()
		got, err := io.ReadAll(patientConn{Conn: ours})
		if len(got) != trickle || !errors.Is(new(Client).explain(err), errSilent) {
			t.Errorf("read %d bytes, and then %v", len(got), err)
		}
	})
}

func TestAnotherKindOfServerIsNoticed(t *testing.T) {
	conn := struct {
		io.Reader
		io.Writer
	}{strings.NewReader("HTTP/1.1 400 Bad Request\r\n\r\n"), io.Discard}
	if _, err := (&rawRequest{request: new(kmsg.ApiVersionsRequest)}).RawExchange(conn); !errors.Is(err, errNotKafka) {
		t.Errorf("got %v", err)
	}
}
