package doctest

import (
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// matches returns what the first group of a pattern finds in a text.
func matches(pattern, text string) (found []string) {
	for _, m := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		found = append(found, m[1])
	}
	return found
}

// anchors returns the anchors that GitHub gives the page's headings.
func anchors(page Page) (all []string) {
	for _, heading := range matches(`(?m)^#+ (.*)`, page.Prose()) {
		plain := regexp.MustCompile(`[^\pL\pN _-]`).ReplaceAllString(strings.ToLower(heading), "")
		all = append(all, strings.ReplaceAll(plain, " ", "-"))
	}
	return all
}

// links returns the page's links within the repository, with paths from its root.
func links(page Page) (all []string) {
	prose := regexp.MustCompile("`[^`\n]*`").ReplaceAllString(page.Prose(), "")
	for _, link := range matches(`\]\(([^)\s]+)\)`, prose) {
		switch {
		case strings.HasPrefix(link, "#"):
			all = append(all, page.Path+link)
		case !strings.Contains(link, "://"):
			all = append(all, path.Join(path.Dir(page.Path), link))
		}
	}
	return all
}

func TestLinksLeadSomewhere(t *testing.T) {
	for _, page := range Pages(t) {
		for _, link := range links(page) {
			file, anchor, anchored := strings.Cut(link, "#")
			_, err := os.Stat(filepath.Join(Root(t), file))
			exists := err == nil && (!anchored || slices.Contains(anchors(Read(t, file)), anchor))
			if !exists {
				t.Errorf("%s links to %s, which does not exist", page.Path, link)
			}
		}
	}
}

func TestTheReadmeListsEveryPage(t *testing.T) {
	pages := Pages(t)
	for _, page := range pages[1:] {
		if !slices.Contains(links(pages[0]), page.Path) {
			t.Errorf("README.md has no link to %s", page.Path)
		}
	}
}
