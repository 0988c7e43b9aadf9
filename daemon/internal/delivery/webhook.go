package delivery

import (
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/thicket-graph/thicket/querysock"
)

type webhook struct {
	endpoint
	origin Origin
	keys   [][]byte
}

// Webhook returns a receiver that posts each alert's JSON, signed with each key as the Standard Webhooks specification says.
func Webhook(origin Origin, address string, keys [][]byte) Receiver {
	return webhook{newEndpoint(address), origin, keys}
}

// WebhookKeys decodes secrets that are set apart by white space. There are two while one replaces the other.
func WebhookKeys(secrets string) (keys [][]byte, err error) {
	for secret := range strings.FieldsSeq(secrets) {
		key, err := base64.RawStdEncoding.DecodeString(strings.TrimRight(strings.TrimPrefix(secret, "whsec_"), "="))
		if err != nil || len(key) == 0 {
			return nil, errors.New("the webhook's secret must be whsec_ and then base64, as from: echo whsec_$(openssl rand -base64 32)")
		}
		keys = append(keys, key)
	}
	return keys, nil
}

func (webhook) Name() string { return "webhook" }

func (w webhook) Send(ctx context.Context, alert querysock.Alert) error {
	body, err := json.Marshal(w.origin.messageOf(alert))
	if err != nil {
		return err
	}
	return w.post(ctx, body, signed(w.keys, alert.ID, time.Now(), body))
}

func signed(keys [][]byte, id string, now time.Time, body []byte) http.Header {
	header := http.Header{"Webhook-Id": {id}, "Webhook-Timestamp": {strconv.FormatInt(now.Unix(), 10)}}
	var signatures []string
	for _, key := range keys {
		mac := hmac.New(sha256.New, key)
		fmt.Fprintf(mac, "%s.%d.%s", id, now.Unix(), body)
		signatures = append(signatures, "v1,"+base64.StdEncoding.EncodeToString(mac.Sum(nil)))
	}
	if len(keys) > 0 {
		header.Set("Webhook-Signature", strings.Join(signatures, " "))
	}
	return header
}
