package main

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

func TestService(t *testing.T) {
	server := httptest.NewServer(newHandler())
	defer server.Close()
	const since2020, since2021 = `"period":{"start":"2020-01-01T00:00:00Z","noEnd":true}}`, `"period":{"start":"2021-01-01T00:00:00Z","noEnd":true}}`
	for _, step := range []struct {
		path, body string
		status     int
		want       string
	}{
		{"/may/ada/edit", "", 200, "false"},
		{"/members", `{"user":"ada","role":"author",` + since2020, 200, ""},
		{"/members", `{"user":"bob","role":"author","giver":"ada",` + since2020, 200, ""},
		{"/may/bob/edit", "", 200, "true"},
		{"/members", `{"user":"bob","role":"auditor",` + since2021, 409, "nobody audits their own work"},
		{"/handovers", `{"user":"cy","role":"author","giver":"ada",` + since2021, 200, ""},
		{"/may/bob/edit", "", 200, "false"},
		{"/may/cy/edit", "", 200, "true"},
		{"/members", `{"user":"bob","role":"auditor",` + since2021, 200, ""},
		{"/may/bob", "", 200, `[{"User":"bob","Action":"edit","Period":{"start":"2020-01-01T00:00:00Z","end":"2021-01-01T00:00:00Z","openEnd":true}},` +
			`{"User":"bob","Action":"view","Period":{"start":"2020-01-01T00:00:00Z","noEnd":true}}]`},
		{"/members", `{"user":"bob","role":"author","period":{}}`, 400, "a period needs"},
	} {
		method := http.MethodGet
		if step.body != "" {
			method = http.MethodPost
		}
		request, _ := http.NewRequestWithContext(t.Context(), method, server.URL+step.path, strings.NewReader(step.body))
		response, err := server.Client().Do(request)
		if err != nil {
			t.Fatal(err)
		}
		got, _ := io.ReadAll(response.Body)
		if _ = response.Body.Close(); response.StatusCode != step.status || !strings.Contains(string(got), step.want) {
			t.Errorf("%s %s: got %d %s, want %d %s", step.path, step.body, response.StatusCode, got, step.status, step.want)
		}
	}
}
