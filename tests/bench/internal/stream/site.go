package stream

import (
	"math"
	"math/rand/v2"
	"strconv"
	"time"

	"github.com/thicket-graph/thicket/maintain"
)

// SiteWindow is the time in which a [Site] makes its given number of follows.
const SiteWindow = 30 * 24 * time.Hour

// Site makes up the follows of a social site with no fraud. It has clubs of very unequal size, each with
// regulars who stay, and newcomers who are active for a while and then leave. Stars are followed from everywhere.
type Site struct {
	rng       *rand.Rand
	perWindow int
	clubs     float64
	made      int
	src, dst  account
}

// account packs a kind, a club and a number.
type account uint64

const (
	newcomer account = iota << 62
	regular
	star
)

// NewSite returns a site that always makes the same follows, so many in each window.
func NewSite(perWindow int) *Site {
	return &Site{rng: rand.New(rand.NewPCG(7, 7)), perWindow: perWindow, clubs: float64(perWindow/2000 + 1)}
}

// Now returns the time of the next follow.
func (s *Site) Now() int64 {
	const start = 1_600_000_000 * time.Second
	return int64(start + time.Duration(float64(s.made)/float64(s.perWindow)*float64(SiteWindow)).Truncate(time.Millisecond))
}

// Next returns so many follows.
func (s *Site) Next(count int) []maintain.Update {
	follows := make([]maintain.Update, count)
	for i := range follows {
		if s.made > 0 && s.rng.IntN(10) == 0 {
			s.src, s.dst = s.dst, s.src
		} else {
			s.draw()
		}
		follows[i] = maintain.Update{Src: s.src.id(), Dst: s.dst.id(), Time: s.Now(), Weight: 1}
		s.made++
	}
	return follows
}

func (s *Site) draw() {
	club := s.club(s.rng.Float64())
	s.src = s.regular(club)
	if s.rng.IntN(100) < 55 {
		s.src = s.newcomer()
		club = s.club(float64(mix(uint64(s.src))>>11) / (1 << 53))
	}
	switch roll := s.rng.IntN(100); {
	case roll < 60:
		s.dst = s.regular(club)
	case roll < 85:
		s.dst = star | account(math.Pow(s.rng.Float64(), 2.5)*(float64(s.perWindow)/50+1))
	case roll < 95:
		s.dst = s.regular(s.club(s.rng.Float64()))
	default:
		s.dst = s.newcomer()
	}
}

// club turns a uniform number into a club. The nth gets traffic in proportion to 1/√n.
func (s *Site) club(u float64) uint64 { return uint64(u * u * s.clubs) }

func (s *Site) regular(club uint64) account {
	size, u := 60*math.Sqrt(s.clubs/float64(club+1)), s.rng.Float64()
	return regular | account(club<<24|uint64(u*u*size))
}

// newcomer draws one of those who joined in the last half window, and most often of the latest.
func (s *Site) newcomer() account {
	const followsEach = 6
	u := s.rng.Float64()
	return newcomer | account((s.made+int((1-u*u)*float64(s.perWindow)/2))/followsEach)
}

// id tells nothing of an account's club or age, so that the order of IDs favours no cache.
func (a account) id() string { return strconv.FormatUint(mix(uint64(a))>>13, 36) }

func mix(x uint64) uint64 {
	x = (x + 1) * 0x9E3779B97F4A7C15
	x = (x ^ x>>31) * 0xD6E8FEB86659FD93
	return x ^ x>>29
}

// Ring returns the follows of 50 new accounts, which each follow 9 of 24 others at once. Their IDs start with the prefix.
func (s *Site) Ring(prefix string) (follows []maintain.Update) {
	for bot := range 50 {
		for _, buyer := range s.rng.Perm(24)[:9] {
			follows = append(follows, maintain.Update{
				Src: prefix + "bot" + strconv.Itoa(bot), Dst: prefix + "buyer" + strconv.Itoa(buyer), Time: s.Now(), Weight: 1,
			})
		}
	}
	return follows
}
