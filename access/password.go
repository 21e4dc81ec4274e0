package access

import (
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"regexp"
	"strconv"

	"github.com/xdg-go/scram"

	"ankerdb/sqlstate"
)

// PostgreSQL's choices.
const (
	iterations = 4096
	saltBytes  = 16
)

var (
	verifierForm = regexp.MustCompile(`^SCRAM-SHA-256\$(\d{1,8}):([^$]+)\$([^:]+):(.+)$`)
	md5Form      = regexp.MustCompile(`^md5[0-9a-f]{32}$`)
)

// NewVerifier returns what is stored for a password, in PostgreSQL's form. One that is a verifier already stays as it is.
func NewVerifier(password string) (string, error) {
	if _, ok := parseVerifier(password); ok || password == "" {
		return password, nil
	}
	if md5Form.MatchString(password) {
		return "", sqlstate.Unsupported("an MD5-hashed password")
	}
	client, err := scram.SHA256.NewClient("", password, "")
	if err != nil {
		// Clients use a password as it is if SASLprep refuses it.
		client, _ = scram.SHA256.NewClientUnprepped("", password, "")
	}
	salt := make([]byte, saltBytes)
	rand.Read(salt)
	stored, err := client.GetStoredCredentialsWithError(scram.KeyFactors{Salt: string(salt), Iters: iterations})
	encode := base64.StdEncoding.EncodeToString
	return fmt.Sprintf("SCRAM-SHA-256$%d:%s$%s:%s", iterations, encode(salt), encode(stored.StoredKey), encode(stored.ServerKey)), err
}

func parseVerifier(text string) (stored scram.StoredCredentials, ok bool) {
	m := verifierForm.FindStringSubmatch(text)
	if m == nil {
		return stored, false
	}
	var parts [3][]byte
	for i := range parts {
		var err error
		if parts[i], err = base64.StdEncoding.DecodeString(m[i+2]); err != nil {
			return stored, false
		}
	}
	stored.Iters, _ = strconv.Atoi(m[1])
	stored.Salt, stored.StoredKey, stored.ServerKey = string(parts[0]), parts[1], parts[2]
	return stored, stored.Iters > 0 && len(stored.StoredKey) == sha256.Size && len(stored.ServerKey) == sha256.Size
}

// Challenge returns the server's side of SCRAM for a user at some time. If the role does not exist, or has no valid password,
// the exchange looks the same and no proof passes.
func (c *Cluster) Challenge(user string, now int64) *scram.Server {
	derive := func(purpose string) []byte {
		mac := hmac.New(sha256.New, []byte(c.Secret))
		mac.Write([]byte(purpose + user))
		return mac.Sum(nil)
	}
	stored := scram.StoredCredentials{KeyFactors: scram.KeyFactors{Salt: string(derive("salt:")[:saltBytes]), Iters: iterations}, ServerKey: derive("key:")}
	expired := false
	if r := c.Named(user); r != nil && r.Verifier != "" {
		stored, _ = parseVerifier(r.Verifier)
		expired = r.ValidUntil != nil && *r.ValidUntil < now
	}
	if expired || stored.StoredKey == nil {
		stored.StoredKey = make([]byte, sha256.Size)
		rand.Read(stored.StoredKey)
	}
	server, _ := scram.SHA256.NewServer(func(string) (scram.StoredCredentials, error) { return stored, nil }) // it never fails
	return server
}
