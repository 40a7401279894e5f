package interop

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"
)

var screenshots = flag.String("screenshots", "", "a directory for pictures of the status page")

// browser is a tab of headless Chromium.
type browser struct {
	t   *testing.T
	ctx context.Context
}

func startBrowser(t *testing.T) browser {
	t.Helper()
	needProgram(t, "chromium", "chromium")
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath("chromium"), chromedp.WSURLReadTimeout(4*patience),
		// Chromium looks up its maker's hosts unasked.
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"), chromedp.Flag("no-proxy-server", true))
	ctx, stop := chromedp.NewExecAllocator(context.Background(), options...)
	t.Cleanup(stop)
	ctx, closeTab := chromedp.NewContext(ctx)
	t.Cleanup(closeTab)
	b := browser{t, ctx}
	b.do(chromedp.EmulateViewport(1200, 640))
	_, err := chromedp.Call(ctx, page.AddScriptToEvaluateOnNewDocument, page.AddScriptToEvaluateOnNewDocumentParams{Source: `
		window.faults = [];
		for (const type of ['error', 'unhandledrejection', 'securitypolicyviolation']) {
			addEventListener(type, (e) => faults.push(e.message ?? e.reason ?? e.violatedDirective));
		}`})
	must(t, err)
	return b
}

func (b browser) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	must(b.t, chromedp.Do(b.ctx, steps...))
}

// press types a key as a keyboard does. chromedp.KeyEvent sends its text apart,
// where a page cannot prevent it.
func (b browser) press(key string) {
	b.t.Helper()
	_, err := chromedp.Call(b.ctx, input.DispatchKeyEvent, input.DispatchKeyEventParams{Type: "keyDown", Key: key, Text: key})
	must(b.t, err)
}

// run evaluates JavaScript, and returns its value as text.
func (b browser) run(script string) string {
	b.t.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[string]("(async () => String(await ("+script+")))()", chromedp.EvalAwaitPromise))
	must(b.t, err)
	return value
}

// await waits until a condition in JavaScript holds.
func (b browser) await(condition string) {
	b.t.Helper()
	for deadline := time.Now().Add(patience); b.run("Boolean("+condition+")") != "true"; time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			b.t.Fatalf("waited in vain for %s in:\n%s", condition, b.run("document.body.innerText"))
		}
	}
}

// see waits until the page shows each text.
func (b browser) see(texts ...string) {
	b.t.Helper()
	for _, text := range texts {
		quoted, err := json.Marshal(text)
		must(b.t, err)
		b.await(fmt.Sprintf("document.body.innerText.includes(%s)", quoted))
	}
}

// survey checks that no script has failed, and that the view fits a wide and a
// narrow screen. With -screenshots it saves both, in light and dark.
func (b browser) survey(name string) {
	b.t.Helper()
	if faults := b.run(`[...faults, ...document.body.innerHTML.match(/NaN|undefined|Infinity|\[object/g) ?? []]`); faults != "" {
		b.t.Errorf("%s has faults: %s", name, faults)
	}
	for _, width := range []int64{360, 1200} {
		b.do(chromedp.EmulateViewport(width, 640))
		if spill := b.run("Math.max(document.documentElement.scrollWidth - document.documentElement.offsetWidth, 0)"); spill != "0" {
			b.t.Errorf("%s is %s pixels too wide for %d", name, spill, width)
		}
		if b.run("document.querySelector('nav').scrollWidth > document.querySelector('nav').clientWidth") == "true" {
			b.t.Errorf("%s hides a section's link at %d pixels", name, width)
		}
		if *screenshots != "" {
			b.save(fmt.Sprint(name, "-", width), "dark")
			b.save(fmt.Sprint(name, "-", width), "light")
		}
	}
}

func (b browser) save(name, scheme string) {
	b.t.Helper()
	_, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
		Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}}, //nolint:misspell // CSS spells it so.
	})
	must(b.t, err)
	picture, err := chromedp.Run(b.ctx, chromedp.FullScreenshot(100))
	must(b.t, err)
	must(b.t, os.WriteFile(filepath.Join(*screenshots, name+"-"+scheme+".png"), picture, 0o600))
}
