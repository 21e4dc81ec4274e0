package main

import (
	"crypto/tls"
	"errors"
	"fmt"
	"os"
	"strings"
	"unicode/utf8"
)

// passwordVariable has no flag, since any user can see a process's arguments.
const passwordVariable = "ANKER_PASSWORD"

// password returns the one for the first superuser, or an empty string.
func (o *options) password() (string, error) {
	password := os.Getenv(passwordVariable)
	if o.passwordFile != "" {
		if password != "" {
			return "", usageError{errors.New("give either --password-file or " + passwordVariable)}
		}
		text, err := os.ReadFile(o.passwordFile)
		if err != nil {
			return "", fmt.Errorf("--password-file: %w", err)
		}
		password = strings.TrimRight(strings.TrimPrefix(string(text), "\ufeff"), "\r\n")
		if password == "" || !utf8.ValidString(password) || strings.ContainsAny(password, "\r\n\x00") {
			return "", fmt.Errorf("--password-file: %s must hold one line of UTF-8 text", o.passwordFile)
		}
	}
	if password == "" && isOn(o.resetPassword) {
		return "", usageError{errors.New("--reset-password needs --password-file or " + passwordVariable)}
	}
	return password, nil
}

// tlsConfig returns nil if the server is to offer no TLS.
func (o *options) tlsConfig() (*tls.Config, error) {
	switch {
	case o.tlsCert == "" && o.tlsKey == "" && !isOn(o.requireTLS):
		return nil, nil
	case o.tlsCert == "" || o.tlsKey == "":
		return nil, usageError{errors.New("TLS needs both --tls-cert and --tls-key")}
	}
	certificate, err := tls.LoadX509KeyPair(o.tlsCert, o.tlsKey)
	if err != nil {
		return nil, fmt.Errorf("--tls-cert and --tls-key: %w", err)
	}
	return &tls.Config{Certificates: []tls.Certificate{certificate}, MinVersion: tls.VersionTLS12}, nil
}
