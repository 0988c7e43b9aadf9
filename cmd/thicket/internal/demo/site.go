package demo

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/thicket-graph/thicket/maintain"
)

const (
	celebrity      = "stella"
	celebrityShare = 0.1 // of all follows
	users          = 4000
	followsPerHour = 6000
)

var (
	colours = strings.Fields("amber ashen azure blue coral dusky gold green hazel ivory jade lilac olive pearl red ruby rusty sandy teal umber")
	animals = strings.Fields("bat bear crab crow deer dove eel elk finch fox frog hare heron ibis lark lynx mole moth newt otter owl seal swan wolf wren")
)

// site is a made-up social network.
type site struct {
	random  *rand.Rand
	unused  []string // names; fake accounts draw theirs from the same pool as real ones
	users   []string // the busiest and most popular first
	follows []maintain.Update
}

func newSite(seed uint64) *site {
	s := &site{random: rand.New(rand.NewPCG(seed, 0))}
	for _, colour := range colours {
		for _, animal := range animals {
			for digit := range 10 {
				s.unused = append(s.unused, fmt.Sprint(colour, "_", animal, digit))
			}
		}
	}
	s.random.Shuffle(len(s.unused), func(i, j int) { s.unused[i], s.unused[j] = s.unused[j], s.unused[i] })
	s.users = s.signUp(users)
	return s
}

func (s *site) signUp(count int) []string {
	names := s.unused[:count:count]
	s.unused = s.unused[count:]
	return names
}

// user draws an account, with the heavy tail that real activity has.
func (s *site) user() string {
	return s.users[int(math.Pow(s.random.Float64(), 2.2)*users)]
}

// popular draws an account that a real user might follow.
func (s *site) popular() string {
	if s.random.Float64() < celebrityShare {
		return celebrity
	}
	return s.user()
}

// follow adds a follow at a random time within a period, and returns that time.
func (s *site) follow(src, dst string, from time.Time, period time.Duration) time.Time {
	at := from.Add(time.Duration(s.random.Int64N(int64(period)))).Truncate(time.Second)
	if src != dst {
		s.follows = append(s.follows, maintain.Update{Src: src, Dst: dst, Time: at.UnixNano(), Weight: 1})
	}
	return at
}

// live adds the follows of real users.
func (s *site) live(from time.Time, period time.Duration) {
	for range int(period.Hours() * followsPerHour) {
		s.follow(s.user(), s.popular(), from, period)
	}
}

// scheme is a ring or, with one target, a purchase that was planted. Only the narrator knows of it.
type scheme struct {
	pitch            string
	start, end       time.Time
	sources, targets []string
	times            []time.Time // of the follows that were bought
}

// plant has each of r's sources follow some of its targets, and some popular accounts as cover.
func (s *site) plant(r *scheme, bought, cover int) {
	for _, source := range r.sources {
		for _, i := range s.random.Perm(len(r.targets))[:bought] {
			r.times = append(r.times, s.follow(source, r.targets[i], r.start, r.end.Sub(r.start)))
		}
		for range cover {
			s.follow(source, s.popular(), r.start, r.end.Sub(r.start))
		}
	}
}

// madeBy counts the bought follows up to a time.
func (r *scheme) madeBy(clock time.Time) int {
	made := 0
	for _, at := range r.times {
		if !at.After(clock) {
			made++
		}
	}
	return made
}

// script is all that happens in a demo.
type script struct {
	start, end time.Time // of the part that is told; a window of follows comes before
	follows    []maintain.Update
	schemes    []*scheme
}

// newScript makes the story that ends at a given time.
func newScript(seed uint64, end time.Time) *script {
	const length = 4*time.Hour + 30*time.Minute
	start, s := end.Add(-length), newSite(seed)
	s.live(start.Add(-window), window+length)

	bots := &scheme{
		pitch: "60 new bots start to follow 8 of 25 customers each. As camouflage, each also follows 8 real accounts.",
		start: start.Add(30 * time.Minute), end: start.Add(90 * time.Minute),
		sources: s.signUp(60), targets: s.signUp(25),
	}
	s.plant(bots, 8, 8)

	hijack := &scheme{
		pitch: "50 real accounts are hijacked. Between their owners' own follows, each follows 8 of 20 new customers.",
		start: end.Add(-time.Hour), end: end,
		targets: s.signUp(20),
	}
	for _, i := range s.random.Perm(users)[:50] {
		hijack.sources = append(hijack.sources, s.users[i])
	}
	s.plant(hijack, 8, 0)

	purchase := &scheme{
		pitch: "One account buys 300 followers. They are new, and follow nobody else, so they make no ring.",
		start: start.Add(160 * time.Minute), end: start.Add(180 * time.Minute),
		sources: s.signUp(300), targets: s.users[users/2:][:1],
	}
	s.plant(purchase, 1, 0)

	slices.SortStableFunc(s.follows, func(a, b maintain.Update) int { return cmp.Compare(a.Time, b.Time) })
	return &script{start: start, end: end, follows: s.follows, schemes: []*scheme{bots, purchase, hijack}}
}

// take removes and returns the follows before a time.
func (s *script) take(until time.Time) []maintain.Update {
	count, _ := slices.BinarySearchFunc(s.follows, until.UnixNano(), func(u maintain.Update, t int64) int {
		return cmp.Compare(u.Time, t)
	})
	taken := s.follows[:count]
	s.follows = s.follows[count:]
	return taken
}
