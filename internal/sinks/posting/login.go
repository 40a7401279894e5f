package posting

import (
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"weir/internal/text/saved"
)

// maxSecretFile is more than servers take in a header.
const maxSecretFile = 64 << 10

// A Login is a user with a password, or a bearer token. The zero value is none.
type Login struct {
	Username, Password, PasswordFile string
	Token, TokenFile                 string
}

// Authorization returns the value of that header, or "". It reads the file at each
// call, which costs little beside a request and sees every way of replacing a file.
func (l Login) Authorization() (value string, err error) {
	switch {
	case l.TokenFile != "":
		l.Token, err = readSecret("token_file", l.TokenFile)
		l.Token = strings.TrimSpace(l.Token)
	case l.PasswordFile != "":
		l.Password, err = readSecret("password_file", l.PasswordFile)
	}
	switch {
	case err != nil:
		return "", err
	case strings.ContainsAny(l.Token, " \t"):
		return "", fmt.Errorf(`the token_file %s has a space; it must hold the token alone, without "Bearer"`, l.TokenFile)
	case l.Token != "":
		return "Bearer " + l.Token, nil
	case l.Username != "":
		return "Basic " + base64.StdEncoding.EncodeToString([]byte(l.Username+":"+l.Password)), nil
	}
	return "", nil
}

// readSecret returns the one line of a file. Its errors repeat nothing of the content.
func readSecret(key, path string) (string, error) {
	data, err := readSmallFile(path)
	if e, ok := errors.AsType[*os.PathError](err); ok {
		err = e.Err
	}
	if err != nil {
		return "", fmt.Errorf("cannot read the %s %s: %w", key, path, err)
	}
	text, err := saved.Text(path, data)
	text = strings.Trim(text, "\n")
	switch {
	case err != nil || strings.Contains(text, "\n"):
		return "", fmt.Errorf("the %s %s must have one line of text", key, path)
	case strings.TrimSpace(text) == "":
		return "", fmt.Errorf("the %s %s is empty", key, path)
	}
	return text, nil
}

func readSmallFile(path string) ([]byte, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() { // opening a pipe could wait for ever
		return nil, errors.New("it is not a regular file")
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxSecretFile+1))
	if len(data) > maxSecretFile {
		return nil, fmt.Errorf("it is larger than %d KiB, the limit", maxSecretFile>>10)
	}
	return data, err
}
