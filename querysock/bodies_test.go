package querysock

import (
	"bytes"
	"io"
	"net/http"
	"net/http/httptest"
	"sync"
	"testing"
	"testing/synctest"
)

func TestBodiesAreChargedAsTheyComeAndAllFinish(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		budget := newBodyBudget()
		budget.chunks = make(chan struct{}, 4)
		var readers sync.WaitGroup
		read := func(body io.Reader, want int) {
			readers.Go(func() {
				got, release, err := budget.read(httptest.NewRecorder(), httptest.NewRequest(http.MethodPost, "/", body))
				if err != nil || len(got) != want {
					t.Errorf("read %d bytes of %d: %v", len(got), want, err)
					return
				}
				release()
			})
		}

		var slow []*io.PipeWriter
		for range 20 {
			body, sender := io.Pipe()
			read(body, 6)
			_, _ = sender.Write([]byte("a b 1\n"))
			slow = append(slow, sender)
		}
		synctest.Wait()
		if len(budget.chunks)+len(budget.overflow) > 0 {
			t.Error("senders of one line hold some of the budget")
		}
		large := make([]byte, 6*bodyChunkBytes) // each is more than the whole budget
		for range 5 {
			read(bytes.NewReader(large), len(large))
		}
		for _, sender := range slow {
			sender.Close()
		}
		readers.Wait()
		if len(budget.chunks)+len(budget.overflow) > 0 {
			t.Error("some of the budget was not given back")
		}
	})
}
