package main

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"ankerdb/bench/report"
)

// tuning lets the data fit in memory and keeps checkpoints rare. Durability stays at its defaults.
var tuning = []string{
	"shared_buffers=4GB", "work_mem=256MB", "maintenance_work_mem=1GB", "max_wal_size=8GB",
	"random_page_cost=1.1", "max_pred_locks_per_transaction=1024", "jit=off",
}

// postgres is a temporary cluster that runs only while it is measured, or a temporary database in a given server.
type postgres struct {
	givenDSN          string
	database, cluster string   // the one that exists, once it does
	loaded            bool     // whether it holds the TPC-H tables
	settings          []string // in addition to tuning
}

// with runs work against the database, and notes the server's version in r.
func (p *postgres) with(ctx context.Context, r *report.Result, work func(dsn string) error) (err error) {
	var dsn string
	configuration := "was configured by its owner"
	if p.givenDSN != "" {
		if dsn, err = p.makeDatabase(ctx); err != nil {
			return err
		}
	} else {
		var server *process
		if server, dsn, err = p.startCluster(ctx); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, server.stop()) }()
		configuration = "ran with `" + strings.Join(slices.Concat(tuning, p.settings), " ") + "`"
	}
	version, err := queryValue(ctx, dsn, "SHOW server_version")
	if err != nil {
		return err
	}
	version, _, _ = strings.Cut(version, " ")
	r.Note("PostgreSQL %s %s.", version, configuration)
	return work(dsn)
}

func (p *postgres) makeDatabase(ctx context.Context) (dsn string, err error) {
	if p.database == "" {
		name := fmt.Sprint("ankerdb_peers_", time.Now().UnixNano())
		if err := execute(ctx, p.givenDSN, "CREATE DATABASE "+name); err != nil {
			return "", err
		}
		p.database = name
	}
	address, err := url.Parse(p.givenDSN)
	if isURL := err == nil && strings.HasPrefix(address.Scheme, "postgres"); !isURL {
		return p.givenDSN + " dbname=" + p.database, nil
	}
	parameters := address.Query()
	parameters.Del("dbname")
	parameters.Del("database")
	address.Path, address.RawQuery = "/"+p.database, strings.ReplaceAll(parameters.Encode(), "+", "%20")
	return address.String(), nil
}

func (p *postgres) startCluster(ctx context.Context) (server *process, dsn string, err error) {
	if p.cluster == "" {
		if err := p.makeCluster(); err != nil {
			return nil, "", err
		}
	}
	ports, err := freePorts(1)
	if err != nil {
		return nil, "", err
	}
	cmd, err := clusterCommand("postgres", "-D", p.cluster, "-h", "127.0.0.1", "-p", strconv.Itoa(ports[0]), "-k", "")
	if err != nil {
		return nil, "", err
	}
	for _, setting := range slices.Concat(tuning, p.settings) {
		cmd.Args = append(cmd.Args, "-c", setting)
	}
	dsn = loopbackDSN(ports[0])
	server, err = startServer(ctx, cmd, dsn)
	return server, dsn, err
}

func (p *postgres) makeCluster() error {
	cmd, err := clusterCommand("initdb", "-U", "postgres", "-A", "trust", "-E", "UTF8", "--locale=C.UTF-8")
	if err != nil {
		return err
	}
	dir, err := os.MkdirTemp("", "ankerdb-peers-postgres-")
	if err != nil {
		return err
	}
	if owner := cmd.SysProcAttr.Credential; owner != nil {
		err = os.Chown(dir, int(owner.Uid), int(owner.Gid))
	}
	if err == nil {
		cmd.Args = append(cmd.Args, "-D", dir)
		_, err = output(cmd)
	}
	if err != nil {
		return errors.Join(err, os.RemoveAll(dir))
	}
	p.cluster = dir
	return nil
}

// remove deletes what this run made.
func (p *postgres) remove() error {
	if p.database == "" {
		return os.RemoveAll(p.cluster)
	}
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	return execute(ctx, p.givenDSN, "DROP DATABASE "+p.database+" WITH (FORCE)")
}

// clusterCommand runs as the user postgres if we are root, which PostgreSQL refuses to run as.
func clusterCommand(program string, args ...string) (*exec.Cmd, error) {
	path, err := postgresProgram(program)
	if err != nil {
		return nil, err
	}
	cmd := exec.Command(path, args...)
	cmd.Dir, cmd.SysProcAttr = "/", &syscall.SysProcAttr{}
	if os.Geteuid() != 0 {
		return cmd, nil
	}
	account, err := user.Lookup("postgres")
	if err != nil {
		return nil, err
	}
	owner := &syscall.Credential{}
	cmd.SysProcAttr.Credential = owner
	_, err = fmt.Sscan(account.Uid+" "+account.Gid, &owner.Uid, &owner.Gid)
	return cmd, err
}

// postgresProgram looks on the PATH, then where Debian keeps the server's programs.
func postgresProgram(name string) (string, error) {
	if path, err := exec.LookPath(name); err == nil {
		return path, nil
	}
	if paths, _ := filepath.Glob("/usr/lib/postgresql/*/bin/" + name); len(paths) > 0 {
		return paths[len(paths)-1], nil
	}
	return "", fmt.Errorf("%s was not found; install PostgreSQL or put its programs on the PATH", name)
}
