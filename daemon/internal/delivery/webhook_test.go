package delivery

import (
	"testing"
	"time"
)

// The example is the one that the Standard Webhooks libraries are tested with.
func TestSignatureIsTheStandardOne(t *testing.T) {
	keys, err := WebhookKeys("whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw\n")
	header := signed(keys, "msg_p5jXN8AQM9LWM0D4loKWxJek", time.Unix(1614265330, 0), []byte(`{"test": 2432232314}`))
	if got := header.Get("Webhook-Signature"); err != nil || got != "v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE=" || header.Get("Webhook-Timestamp") != "1614265330" {
		t.Errorf("header = %v, %v", header, err)
	}
	if _, err := WebhookKeys("not-base64!"); err == nil {
		t.Error("a secret that no receiver could decode was taken")
	}
}
