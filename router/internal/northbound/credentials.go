package northbound

import (
	"cmp"
	"crypto/rand"
	"crypto/sha256"
	"crypto/subtle"
	"crypto/tls"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/sirupsen/logrus"

	"isis-ttz/router/internal/store"
)

// The files that are generated into the state folder.
const (
	passwordFile    = "password"
	certificateFile = "tls.crt"
	keyFile         = "tls.key"

	maxPassword = 1024 // bytes
)

// The names of the two users who have a password, unless the options give others.
const (
	DefaultUsername         = "admin"
	DefaultReadOnlyUsername = "monitor"
)

// CredentialOptions are the sources of the server's credentials. The password
// and the certificate, if they give none, are generated once, into the state folder.
type CredentialOptions struct {
	Username     string
	PasswordFile string // wins over Password
	Password     string

	// The read-only user exists only if it has a password.
	ReadOnlyUsername     string
	ReadOnlyPasswordFile string // wins over ReadOnlyPassword
	ReadOnlyPassword     string

	CertFile, KeyFile string
	Plaintext         bool // no TLS; a password is still needed

	ClientCAFile       string   // the CA that signs the certificates which clients must show
	ClientCertOptional bool     // a client may send a password instead of a certificate
	Writers            []string // the certificate holders who may write, beside Username
}

// Credentials are what the server shows to a client, and asks of it.
type Credentials struct {
	accounts []account
	writers  []string
	tls      *tls.Config // nil for plain text
}

// user is who has made a request.
type user struct {
	name        string
	writes      bool
	certificate string // the holder of the connection's certificate, if it has one
}

type account struct {
	user
	login loginDigest
}

// loginDigest stands for a name and a password. Comparing two takes the same
// time whichever part is wrong, and however wrong.
type loginDigest [sha256.Size]byte

func digestOf(username, password string) loginDigest {
	return sha256.Sum256(fmt.Appendf(nil, "%q%q", username, password))
}

// LoadCredentials reads the credentials, and generates those that are missing.
func LoadCredentials(o CredentialOptions, st *store.Store, log logrus.FieldLogger) (*Credentials, error) {
	o.Username = cmp.Or(o.Username, DefaultUsername)
	o.ReadOnlyUsername = cmp.Or(o.ReadOnlyUsername, DefaultReadOnlyUsername)
	if err := o.check(); err != nil {
		return nil, err
	}
	generated := o.PasswordFile == "" && o.Password == ""
	if generated {
		o.PasswordFile = st.Path(passwordFile)
		if _, err := os.Stat(o.PasswordFile); errors.Is(err, fs.ErrNotExist) {
			if err := st.Write(passwordFile, []byte(rand.Text()+"\n")); err != nil {
				return nil, fmt.Errorf("making a password: %w", err)
			}
		}
		log.WithField("file", o.PasswordFile).Info("the gNMI password is a generated one")
	}
	password, err := loadPassword("password", o.PasswordFile, o.Password)
	if err != nil && generated {
		return nil, fmt.Errorf("%w; remove the file to have a new one made", err)
	}
	if err != nil {
		return nil, err
	}
	c := &Credentials{
		accounts: []account{{user{name: o.Username, writes: true}, digestOf(o.Username, password)}},
		writers:  slices.Concat(o.Writers, []string{o.Username}),
	}
	if o.hasReader() {
		readOnly, err := loadPassword("read-only password", o.ReadOnlyPasswordFile, o.ReadOnlyPassword)
		if err != nil {
			return nil, err
		}
		if readOnly == password {
			return nil, fmt.Errorf("the read-only password is also that of %s, so whoever has it could write",
				o.Username)
		}
		c.accounts = append(c.accounts, account{user{name: o.ReadOnlyUsername}, digestOf(o.ReadOnlyUsername, readOnly)})
	}
	if o.Plaintext {
		log.Warn("gNMI runs without TLS: the password and any keys cross the network in clear text")
		return c, nil
	}
	if c.tls, err = loadTLS(o, st, log); err != nil {
		return nil, err
	}
	return c, nil
}

func (o CredentialOptions) hasReader() bool {
	return o.ReadOnlyPasswordFile != "" || o.ReadOnlyPassword != ""
}

func (o CredentialOptions) check() error {
	switch {
	case (o.CertFile == "") != (o.KeyFile == ""):
		return errors.New("a TLS certificate and its key must be given together")
	case o.Plaintext && (o.CertFile != "" || o.ClientCAFile != ""):
		return errors.New("a TLS certificate has no use with plain text; give one or the other")
	case o.ClientCAFile == "" && (o.ClientCertOptional || len(o.Writers) > 0):
		return errors.New("settings for the clients' certificates need the CA that signs them")
	case o.hasReader() && o.ReadOnlyUsername == o.Username:
		return fmt.Errorf("the read-only user needs another name than %s", o.Username)
	case !o.hasReader() && o.ReadOnlyUsername != DefaultReadOnlyUsername:
		return fmt.Errorf("the read-only user %s needs a password", o.ReadOnlyUsername)
	}
	return nil
}

// loadPassword is the one in the file or, with no file, the one given. It refuses
// one that no client could send as gRPC metadata.
func loadPassword(what, file, password string) (string, error) {
	if file != "" {
		content, err := store.ReadFile(file, maxPassword+len("\uFEFF\r\n"))
		if err != nil {
			return "", fmt.Errorf("%s file: %w", what, err)
		}
		what = what + " in " + file
		password = strings.TrimRight(strings.TrimPrefix(string(content), "\uFEFF"), "\r\n")
	}
	unprintable := func(r rune) bool { return r < ' ' || r > '~' }
	if password == "" || len(password) > maxPassword || strings.ContainsFunc(password, unprintable) {
		return "", fmt.Errorf("the %s must be one line of 1 to %d printable ASCII characters", what, maxPassword)
	}
	return password, nil
}

// admit finds the user of a name and a password.
func (c *Credentials) admit(login loginDigest) (u user, ok bool) {
	for _, a := range c.accounts {
		if subtle.ConstantTimeCompare(login[:], a.login[:]) == 1 {
			u = a.user
			ok = true
		}
	}
	return u, ok
}

// known reports whether a name is that of an account. One that is not may be a
// password in the wrong field, and stays out of the log.
func (c *Credentials) known(username string) bool {
	return slices.ContainsFunc(c.accounts, func(a account) bool { return a.name == username })
}
