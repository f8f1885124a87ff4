package inspect

import (
	"io"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
	"time"

	"siete.dev/siete/internal/testkit"
)

// browse has Chromium load a page and run its scripts. The browser can reach nothing but loopback.
func browse(t *testing.T, url string, options ...string) (document, console string) {
	t.Helper()
	var log strings.Builder
	browser := exec.CommandContext(t.Context(), testkit.Tool(t, "chromium"), append(options,
		"--headless", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage", "--no-first-run", "--user-data-dir="+t.TempDir(),
		"--no-proxy-server", "--disable-background-networking", "--disable-component-update", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
		"--enable-logging=stderr", "--hide-scrollbars", "--window-size=1360,1080", "--virtual-time-budget=2500", "--dump-dom", url)...)
	browser.Stderr = &log
	out, err := browser.Output()
	if err != nil {
		t.Fatalf("chromium: %v\n%s", err, &log)
	}
	return string(out), strings.Join(regexp.MustCompile(`.*:CONSOLE.*`).FindAllString(log.String(), -1), "\n")
}

func post(t *testing.T, url, body string) (status int, answer string) {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, url, strings.NewReader(body))
	if err != nil {
		t.Fatal(err)
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	if err != nil {
		t.Fatal(err)
	}
	return response.StatusCode, string(text)
}

// With SIETE_PICTURE set to a path, this also takes the manual's picture of the page.
func TestStatusPageInABrowser(t *testing.T) {
	testkit.Tool(t, "chromium")
	r := start(t)
	r.keepBusy()
	var options []string
	if picture := os.Getenv("SIETE_PICTURE"); picture != "" {
		time.Sleep(10 * time.Second) // For the rates to settle.
		options = append(options, "--screenshot="+picture)
	}
	document, console := browse(t, "http://"+r.Admin+"/#explain=34600111222", options...)
	if console != "" {
		t.Errorf("the browser complains:\n%s", console)
	}
	contains(t, document, "<title>stp-madrid · Siete</title>", "<li>peer hlr-b is Down</li>",
		`class="peer good" data-name="hlr-a" data-state="Active"`, `class="point bad" data-name="hlr-b" data-state="Unreachable"`,
		`<td>no_translation<span class="quiet"> returned`, `<td>screened<span class="quiet"> discarded`,
		"subscribers takes 34600111222", "sent to hlr-a (301) SSN 6")
	if !regexp.MustCompile(`In all</th></tr><tr><td>subscribers</td><td>[1-9][\d,.]*/s`).MatchString(document) {
		t.Errorf("the busiest rule does not come first, with a rate:\n%s", document)
	}

	document, _ = browse(t, "http://"+r.Admin+"/#explain=%3Cb%3E1")
	if contains(t, document, `class="bad">`, "&lt;b&gt;1"); strings.Contains(document, "<b>") {
		t.Error("what the user typed became markup")
	}
}
