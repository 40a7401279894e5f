package posting

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestALoginFromAFile(t *testing.T) {
	t.Chdir(t.TempDir())
	token, password := Login{TokenFile: "f"}, Login{Username: "me", PasswordFile: "f"}
	for _, c := range []struct {
		login         Login
		content, want string
	}{
		{token, "abc", "Bearer abc"},
		{token, "abc \n\n", "Bearer abc"},
		{token, "\ufeffabc\r\n", "Bearer abc"},
		{token, "\xff\xfea\x00b\x00\r\x00\n\x00", "Bearer ab"},
		{password, " a b \r\n", "Basic bWU6IGEgYiA="},
		{token, "", "the token_file f is empty"},
		{password, " \r\n", "the password_file f is empty"},
		{password, "a\nb\n", "the password_file f must have one line of text"},
		{token, "ab\x01c", "the token_file f must have one line of text"},
		{token, "Bearer abc", `the token_file f has a space; it must hold the token alone, without "Bearer"`},
		{token, strings.Repeat("a", maxSecretFile+1), "cannot read the token_file f: it is larger than 64 KiB, the limit"},
		{Login{TokenFile: "."}, "", "cannot read the token_file .: it is not a regular file"},
		{Login{}, "", ""},
	} {
		must(t, os.WriteFile("f", []byte(c.content), 0o600))
		got, err := c.login.Authorization()
		if err != nil {
			got += err.Error()
		}
		if got != c.want {
			t.Errorf("%.20q gives %q, want %q", c.content, got, c.want)
		}
	}
}

// Kubernetes links each key to ..data/KEY, and replaces the link ..data.
func TestALoginFollowsAKubernetesSecret(t *testing.T) {
	t.Chdir(t.TempDir())
	err := os.Symlink(filepath.Join("..data", "token"), "token")
	if err != nil {
		t.Skip(err)
	}
	for _, version := range []string{"one", "two"} {
		must(t, os.Mkdir(version, 0o700))
		must(t, os.WriteFile(filepath.Join(version, "token"), []byte(version), 0o600))
		must(t, os.Symlink(version, "..new"))
		must(t, os.Rename("..new", "..data"))
		got, err := Login{TokenFile: "token"}.Authorization()
		if got != "Bearer "+version {
			t.Errorf("got %q and %v for %s", got, err, version)
		}
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
