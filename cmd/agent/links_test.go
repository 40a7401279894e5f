package main

import (
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

var (
	fencedCode   = regexp.MustCompile("(?ms)^ *```.*?^ *```")
	inlineCode   = regexp.MustCompile("`[^`]*`")
	markdownLink = regexp.MustCompile(`\]\(([^)]*)\)`)
	headingLine  = regexp.MustCompile(`(?m)^#+ (.*)$`)
	notInAnchor  = regexp.MustCompile(`[^\pL\pN_ -]`)
)

func prose(t *testing.T, root fs.FS, page string) string {
	t.Helper()
	text, err := fs.ReadFile(root, page)
	must(t, err)
	return fencedCode.ReplaceAllString(string(text), "")
}

func relativeLinks(text string) (links []string) {
	for _, link := range markdownLink.FindAllStringSubmatch(inlineCode.ReplaceAllString(text, ""), -1) {
		if !strings.Contains(link[1], "://") {
			links = append(links, link[1])
		}
	}
	return links
}

// anchors spells headings as GitHub does. It leaves out the numbered anchor
// of a repeated heading, which would move whenever a section does.
func anchors(text string) (names []string) {
	for _, heading := range headingLine.FindAllStringSubmatch(text, -1) {
		names = append(names, strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(heading[1]), ""), " ", "-"))
	}
	return names
}

func brokenLinks(t *testing.T, root fs.FS, page string) (broken []string) {
	t.Helper()
	for _, link := range relativeLinks(prose(t, root, page)) {
		file, anchor, hasAnchor := strings.Cut(link, "#")
		target := page
		if file != "" {
			target = path.Join(path.Dir(page), file)
		}
		if _, err := fs.Stat(root, target); err != nil || hasAnchor && !slices.Contains(anchors(prose(t, root, target)), anchor) {
			broken = append(broken, link)
		}
	}
	return broken
}

func TestTheManualsLinksResolve(t *testing.T) {
	root := os.DirFS("../..")
	pages, err := fs.Glob(root, "docs/*.md")
	must(t, err)
	for _, page := range append(pages, "README.md") {
		for _, link := range brokenLinks(t, root, page) {
			t.Errorf("%s: %s leads nowhere", page, link)
		}
	}
	listed := relativeLinks(prose(t, root, "README.md"))
	for _, page := range pages {
		if !slices.Contains(listed, page) {
			t.Errorf("the README does not list %s", page)
		}
	}
	for _, page := range regexp.MustCompile(`docs/\w+\.md`).FindAllString(prose(t, root, "agent.toml"), -1) {
		if !slices.Contains(pages, page) {
			t.Errorf("agent.toml names %s, which is not there", page)
		}
	}
}

func TestBrokenLinksAreFound(t *testing.T) {
	root := fstest.MapFS{
		"top.md": {Data: []byte("## Block, version 1\n```\n# comment\n```\n")},
		"docs/a.md": {Data: []byte("# `Here`\n[a](#here) [b](../top.md#block-version-1) [c](https://example.com) `[d](code)`\n" +
			"[e](top.md) [f](#there) ![g](g.png) [h](../top.md#comment)\n")},
	}
	want := []string{"top.md", "#there", "g.png", "../top.md#comment"}
	if got := brokenLinks(t, root, "docs/a.md"); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
