package querysock

import (
	"encoding/json"
	"os"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"

	"github.com/thicket-graph/thicket/maintain"
)

// sampleRequests use every route, and every parameter of each.
var sampleRequests = strings.Split(`GET /v1/status
GET /v1/densest?min_x=2&min_y=2&weights=edge&timeout=5m&limit=1&edge_list=true
GET /v1/densest?exact=true
GET /v1/densest?at=2020-01-01
GET /v1/densest?at=0
GET /v1/densest
GET /v1/blocks?top=2&min_x=1&min_y=1&weights=column&timeout=5m&limit=0&edge_list=true
GET /v1/blocks?exact=true
GET /v1/xycore?x=1&y=2.5&weights=edge&timeout=5m&limit=1&edge_list=true
GET /v1/skyline?weights=edge&timeout=5m
GET /v1/influential?k=1&top=2&non_contained=true&timeout=1m&limit=1&edge_list=true
GET /v1/icp?k=1&max_nodes=0&timeout=1m&limit=1
GET /v1/community?vertex=x&k=1&l=1&strong=true&timeout=5m&limit=1&edge_list=true
GET /v1/community?vertex=x&k=9&l=9
GET /v1/forest?k=0&max_nodes=0&timeout=1m&limit=1
GET /v1/closest?vertex=a&vertex=x&ties=id&timeout=5m&limit=1&edge_list=true
GET /v1/vertex?vertex=a
GET /v1/rings?top=1&limit=1&edge_list=true
GET /v1/alerts?from=1&until=9&count=5&limit=1
GET /v1/surges?top=1&limit=1&edge_list=true
GET /v1/risk?vertex=a&top=1
GET /v1/risk?all=true
GET /v1/cases?open=true&verdict=none&vertex=a&order=priority&count=1&after=1&limit=1
GET /v1/cases?format=csv
GET /v1/case?id=ring-1&limit=1&edge_list=true
GET /v1/edges?vertex=a&direction=out&count=1&after=e30
GET /v1/labels?vertex=a&count=1&after=1
POST /v1/verdicts {"vertex":"a","verdict":"fraud"}
POST /v1/forget {"vertex":"a"}
GET /v1/history?from=1&until=9&count=5&limit=1
GET /v1/rejected?count=5
GET /v1/verify
POST /v1/backup?dest=/copy
POST /v1/updates
GET /v1/watch?after=0&limit=1
GET /v1/openapi.json
GET /healthz
GET /readyz
GET /metrics`, "\n")

func describedBy(t *testing.T, h *Handler) *openapi3.T {
	description, err := openapi3.NewLoader().LoadFromData(respond(h, "GET /v1/openapi.json").Body.Bytes())
	check(t, err)
	check(t, description.Validate(t.Context()))
	return description
}

func TestOpenAPIDescribesRealAnswers(t *testing.T) {
	options := daemonOptions()
	options.Watch = replaying
	full := NewHandler(smallEngine(t), options)
	description := describedBy(t, full)
	// Nulls, empty lists and refusals come from the other two.
	for _, h := range []*Handler{full, NewHandler(engineOf(t, everyIndex, ""), options), NewHandler(engineOf(t, maintain.Config{}, "a>x"), Options{})} {
		for _, line := range sampleRequests {
			request, reply := requestOf(line), respond(h, line)
			operation := description.Paths.Value(request.URL.Path).GetOperation(request.Method)
			for _, param := range operation.Parameters {
				input := &openapi3filter.RequestValidationInput{Request: request, Route: &routers.Route{Spec: description}}
				if err := openapi3filter.ValidateParameter(t.Context(), input, param.Value); err != nil {
					t.Errorf("%s: %v", line, err)
				}
			}
			response := operation.Responses.Status(reply.Code)
			if response == nil {
				response = operation.Responses.Default()
				if h == full {
					t.Errorf("%s: %s", line, reply.Body)
				}
			}
			mediaType := reply.Header().Get("Content-Type")
			for _, answer := range answersIn(t, mediaType, reply.Body.String()) {
				if err := response.Value.Content.Get(mediaType).Schema.Value.VisitJSON(answer); err != nil {
					t.Errorf("%s: %v", line, err)
				}
			}
		}
	}
}

func answersIn(t *testing.T, mediaType, body string) (answers []any) {
	for line := range strings.Lines(body) {
		var answer any = line
		if data, isData := strings.CutPrefix(line, "data: "); isData || mediaType == jsonType {
			check(t, json.Unmarshal([]byte(data), &answer))
		} else if mediaType == eventStream {
			continue
		}
		answers = append(answers, answer)
	}
	return answers
}

func TestEveryRouteAndParameterIsDescribedSampledAndDocumented(t *testing.T) {
	manual, err := os.ReadFile("../docs/api.md")
	check(t, err)
	description := describedBy(t, NewHandler(nil, Options{}))
	sampled := map[string]bool{}
	for _, line := range sampleRequests {
		address := requestOf(line).URL
		sampled[address.Path] = true
		for name := range address.Query() {
			sampled[address.Path+name] = true
		}
	}
	for _, route := range routeTable() {
		operation := description.Paths.Value(route.path).GetOperation(route.method)
		if !sampled[route.path] || !strings.Contains(string(manual), route.path+"`") {
			t.Errorf("%s is missing from the samples or docs/api.md", route.path)
		}
		for _, p := range route.params {
			if operation.Parameters.GetByInAndName("query", p.Name) == nil || !sampled[route.path+p.Name] || !strings.Contains(string(manual), "`"+p.Name+"`") {
				t.Errorf("%s of %s is missing from OpenAPI, the samples or docs/api.md", p.Name, route.path)
			}
		}
	}
}
