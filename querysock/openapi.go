package querysock

import (
	"context"
	"encoding/json"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/thicket-graph/thicket/internal/params"
)

type object = map[string]any

// openAPI describes the route table, with schemas taken from the Go types that the routes encode.
func (h *Handler) openAPI(context.Context, noQuery) (object, error) {
	paths, named := object{}, schemas{}
	for _, r := range h.routes {
		answers := content(r.answerType, named.of(r.answer))
		if slices.ContainsFunc(r.params, func(p params.Param) bool { return p.Name == "format" }) {
			answers[csvType] = object{"schema": object{"type": "string"}}
		}
		parameters := each(r.params, describeParam)
		if r.needsEngine {
			parameters = append(parameters, describeParam(graphParam))
		}
		operation := object{
			"operationId": r.name,
			"summary":     r.summary,
			"parameters":  parameters,
			"responses": object{
				"200":     object{"description": r.summary, "content": answers},
				"default": object{"description": "A refusal", "content": content(jsonType, named.inline(reflect.TypeFor[failure]()))},
			},
		}
		if r.bodyType != "" {
			operation["requestBody"] = updatesBody(r.bodyType, named)
		} else if r.body != nil {
			operation["requestBody"] = object{"required": true, "content": content(jsonType, named.inline(r.body))}
		}
		paths[r.path] = object{strings.ToLower(r.method): operation}
	}
	return object{
		"openapi":    "3.1.0",
		"info":       object{"title": "Thicket", "version": "1", "description": "The dense groups in a changing graph, over HTTP on a Unix socket, or on TCP with a token."},
		"paths":      paths,
		"components": object{"schemas": named, "securitySchemes": object{"token": object{"type": "http", "scheme": "bearer"}}},
		"security":   []object{{}, {"token": []string{}}},
	}, nil
}

// graphParam is read by a fleet, which passes the request on without it.
var graphParam = params.Param{Name: "graph", Help: "the graph to ask about, in a fleet that has several", Type: reflect.TypeFor[string]()}

func content(mediaType string, schema object) object {
	return object{mediaType: object{"schema": schema}}
}

func describeParam(p params.Param) object {
	schema := schemas{}.of(p.Type)
	switch {
	case p.Type == reflect.TypeFor[time.Duration]():
		schema = object{"type": "string", "examples": []string{"500ms", "5m"}}
	case p.Type == reflect.TypeFor[time.Time]():
		schema = object{"type": "string", "examples": []string{"2023-11-14T22:13:20Z", "2023-11-14", "1700000000"}}
	case p.Enum != nil:
		schema["enum"] = p.Enum
	case schema["type"] == "array":
		schema["minItems"], schema["maxItems"] = p.Min, p.Max
	case schema["type"] == "integer", schema["type"] == "number":
		schema["minimum"], schema["maximum"] = p.Min, p.Max
	}
	if p.Default != "" && schema["type"] == "string" {
		schema["default"] = p.Default
	} else if p.Default != "" {
		schema["default"] = json.Number(p.Default)
	}
	return object{"name": p.Name, "in": "query", "description": p.Help, "required": p.Required, "schema": schema}
}

// schemas collects the schema of each struct under its name. They allow further fields, which later releases may add.
type schemas map[string]object

func (named schemas) of(t reflect.Type) object {
	switch t.Kind() {
	case reflect.Bool:
		return object{"type": "boolean"}
	case reflect.Int, reflect.Int64, reflect.Uint64:
		return object{"type": "integer"}
	case reflect.Float64:
		return object{"type": "number"}
	case reflect.String:
		return object{"type": "string"}
	case reflect.Pointer:
		return named.of(t.Elem())
	case reflect.Slice:
		return object{"type": "array", "items": named.of(t.Elem())}
	case reflect.Array:
		return object{"type": "array", "items": named.of(t.Elem()), "minItems": t.Len(), "maxItems": t.Len()}
	case reflect.Struct:
		if t == reflect.TypeFor[time.Time]() {
			return object{"type": "string", "format": "date-time"}
		}
		named[t.Name()] = named.inline(t)
		return object{"$ref": "#/components/schemas/" + t.Name()}
	}
	return object{"type": "object"}
}

func (named schemas) inline(t reflect.Type) object {
	properties, required := object{}, []string{}
	for _, field := range reflect.VisibleFields(t) {
		name, _, omissible := strings.Cut(field.Tag.Get("json"), ",")
		if name == "" {
			continue
		}
		schema := named.of(field.Type)
		if !omissible {
			required = append(required, name)
			if field.Type.Kind() == reflect.Pointer || field.Tag.Get("nullable") != "" {
				schema = object{"anyOf": []object{schema, {"type": "null"}}}
			}
		}
		properties[name] = schema
	}
	return object{"type": "object", "properties": properties, "required": required}
}
