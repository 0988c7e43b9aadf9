package tests

import (
	"bytes"
	"context"
	"fmt"
	"io/fs"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"time"
)

// A site is an endless seeded stream of follows, one a second, whose degrees follow a power law of exponent 2.2.
type site struct {
	rng      *rand.Rand
	accounts int
	lifetime int // after this many follows an account gives way to one with a new ID; 0 for never
	sent     int
}

const siteEpoch = 1_000_000_000

// newSite returns a site on which that many edges give an account ten on average.
func newSite(edges int) *site {
	return &site{rng: rand.New(rand.NewPCG(1, 1)), accounts: edges / 10}
}

func (s *site) account() int {
	const flatTop, power = 100, (2.2 - 2) / (2.2 - 1) // without a flat top, the densest core is always one star
	low, high := math.Pow(flatTop, power), math.Pow(float64(flatTop+s.accounts), power)
	rank := int(math.Pow(low+s.rng.Float64()*(high-low), 1/power) - flatTop)
	if s.lifetime == 0 {
		return rank
	}
	generation := (s.sent + rank*7919%s.lifetime) / s.lifetime
	return rank + generation*s.accounts
}

// follows returns the next follows as a request's body.
func (s *site) follows(count int) (body []byte) {
	for range count {
		s.sent++
		body = fmt.Appendf(body, `{"src":"user%d","dst":"user%d","time":%d}`+"\n", s.account(), s.account(), siteEpoch+s.sent)
	}
	return body
}

// requests returns the next follows in bodies of one size.
func (s *site) requests(count, size int) (bodies [][]byte) {
	for range count / size {
		bodies = append(bodies, s.follows(size))
	}
	return bodies
}

// postAll posts the bodies one after another, and returns the time that took.
func (s *server) postAll(bodies ...[]byte) time.Duration {
	s.t.Helper()
	began := time.Now()
	for _, body := range bodies {
		_, err := s.client.Updates(context.Background(), bytes.NewReader(body))
		must(s.t, err)
	}
	return time.Since(began)
}

// The figures of a process's memory.
const (
	residentMemory = "VmRSS"
	peakMemory     = "VmHWM"
)

// memory returns a figure of the daemon's, in bytes. It skips the test where there is no /proc.
func (s *server) memory(figure string) float64 {
	s.t.Helper()
	if _, err := os.Stat("/proc/self/status"); err != nil {
		s.t.Skip("memory is read from Linux's /proc")
	}
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", s.process.Process.Pid))
	must(s.t, err)
	kibibytes, err := strconv.ParseFloat(string(regexp.MustCompile(figure + `:\s*(\d+)`).FindSubmatch(status)[1]), 64)
	must(s.t, err)
	return kibibytes * 1024
}

// disk returns the size of the store's files, in bytes.
func (s *server) disk() (size float64) {
	_ = filepath.Walk(s.data, func(_ string, info fs.FileInfo, err error) error {
		if err == nil { // files come and go
			size += float64(info.Size())
		}
		return nil
	})
	return size
}

const mebibyte = 1 << 20

func quantile[T ~int64 | ~float64](values []T, q float64) T {
	return slices.Sorted(slices.Values(values))[min(int(q*float64(len(values))), len(values)-1)]
}

func milliseconds(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }
