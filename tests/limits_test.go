package tests

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"testing"
	"unicode"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/thicket-graph/thicket/internal/kafkatest"
	"github.com/thicket-graph/thicket/querysock"
)

func TestRequestsPastALimitChangeNothing(t *testing.T) {
	t.Parallel()
	s := serve(t, "--window", "1h")
	s.post(fmt.Sprintf(`{"src":%q,"dst":"bob"}`, strings.Repeat("x", 1024)))
	for name, c := range map[string]struct {
		line    string
		code    querysock.Code
		refusal string
	}{
		"a long ID":    {fmt.Sprintf(`{"src":%q,"dst":"bob"}`, strings.Repeat("x", 1025)), querysock.CodeBadRequest, "line 2: src"},
		"a long line":  {fmt.Sprintf(`{"src":"a","dst":"b","note":%q}`, strings.Repeat("x", mebibyte)), querysock.CodeBadRequest, "line 2"},
		"deep nesting": {`{"src":"a","dst":"b","note":` + strings.Repeat("[", 65) + strings.Repeat("]", 65) + "}", querysock.CodeBadRequest, "line 2"},
		"the future":   {`{"op":"tick","time":"2200-01-01T00:00:00Z"}`, querysock.CodeBadRequest, "--max-skew"},
		"many lines":   {strings.Repeat("a b 1\n", 2_000_000), querysock.CodeTooLarge, "2000000 lines"},
		"many bytes":   {strings.Repeat(" ", 64*mebibyte), querysock.CodeTooLarge, "64 MiB"},
	} {
		_, err := s.client.Updates(t.Context(), strings.NewReader(`{"src":"cat","dst":"dan"}`+"\n"+c.line))
		if refusal := new(querysock.Error); !errors.As(err, &refusal) || refusal.Code != c.code || !strings.Contains(refusal.Message, c.refusal) {
			t.Errorf("%s: %.200v", name, err)
		}
	}
	if status := s.status(); status.Seq != 1 || status.Edges != 1 {
		t.Errorf("status = %+v", status)
	}
	if peak := s.memory(peakMemory); peak > 150*mebibyte {
		t.Errorf("the refusals took %.0f MiB", peak/mebibyte)
	}
}

func TestARecordThatExpandsHugelyIsSkippedInLittleMemory(t *testing.T) {
	t.Parallel()
	const size = 256 * mebibyte
	topic := kafkatest.Fake(t).NewTopic(t, 1)
	topic.WriteRecords([]*kgo.Record{{Value: make([]byte, size)}},
		kgo.ProducerBatchCompression(kgo.ZstdCompression()), kgo.ProducerBatchMaxBytes(2*size), kgo.BrokerMaxWriteBytes(3*size))
	topic.Write(0, "ann bob")
	s := serve(t, reading(topic)...)
	if status := s.awaitSeq(2); status.Edges != 1 || status.Skipped.Rejected != 1 {
		t.Errorf("status = %+v", status)
	}
	if peak := s.memory(peakMemory); peak > size/2 {
		t.Errorf("it took %.0f MiB", peak/mebibyte)
	}
}

func TestIDsCannotForgeLogLines(t *testing.T) {
	t.Parallel()
	hostile, err := json.Marshal("x\nFORGED \x1b[2J\u009b2J\u202e\u2028")
	must(t, err)
	topic := kafkatest.Fake(t).NewTopic(t, 1)
	records := []string{
		fmt.Sprintf(`{"op":%s}`, hostile), fmt.Sprintf(`{"src":"a","dst":"b","time":%s}`, hostile), "a b \x1b[2J\u009b\rFORGED",
	}
	site := newSite(2000)
	ring := strings.Fields(string(site.ring("ring")))
	for ; len(ring) > 0; ring = ring[3:] {
		records = append(records, fmt.Sprintf(`{"src":%s%s","dst":%q,"time":%s}`, hostile[:len(hostile)-1], ring[0], ring[1], ring[2]))
	}
	topic.Write(0, append(records, string(site.follows(2000)))...)

	for _, format := range []string{"text", "json"} {
		s := serve(t, reading(topic, "--log-format", format)...)
		eventually(t, "the ring is logged", func() bool { return strings.Contains(s.log(), "opened") })
		s.stop()
		if count := strings.Count(s.log(), "rejected a record"); count != 3 {
			t.Errorf("%d rejections were logged", count)
		}
		for line := range strings.SplitSeq(strings.TrimSpace(s.log()), "\n") {
			hidden := strings.ContainsFunc(line, func(r rune) bool { return !unicode.IsPrint(r) })
			if hidden || strings.HasPrefix(line, "FORGED") || json.Valid([]byte(line)) != (format == "json") {
				t.Errorf("in %s: %q", format, line)
			}
		}
	}
}
