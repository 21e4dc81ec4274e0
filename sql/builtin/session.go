package builtin

import (
	"math"
	"runtime"
	"time"

	"ankerdb/sqlstate"
	"ankerdb/types"
)

const serverVersion = "PostgreSQL 15.0 (AnKerDB) on " + runtime.GOARCH + "-" + runtime.GOOS

var sessionFunctions = []*Function{
	define("now", timestamptz, transactionStart).stable(),
	define("current_timestamp", timestamptz, transactionStart).stable(),
	define("transaction_timestamp", timestamptz, transactionStart).stable(),
	define("statement_timestamp", timestamptz, fromEnv(func(env *Env) value { return types.NewWord(env.StatementStart) })).stable(),
	define("clock_timestamp", timestamptz, fromEnv(func(*Env) value { return types.NewWord(types.TimestampOf(time.Now())) })).volatile(),
	define("localtimestamp", timestamp, localTimestamp).stable(),
	define("current_date", date, currentDate).stable(),

	define("current_user", types.Name, sessionUser).stable(),
	define("session_user", types.Name, sessionUser).stable(),
	define("current_database", types.Name, fromEnv(func(env *Env) value { return types.NewString(env.Session.Database()) })).stable(),
	define("current_schema", types.Name, constant(types.NewString("public"))).stable(),
	define("current_setting", text, currentSetting, text).stable(),
	define("current_setting", text, currentSetting, text, boolean).stable(),
	define("version", text, constant(types.NewString(serverVersion))).stable(),
	define("pg_client_encoding", types.Name, constant(types.NewString("UTF8"))).stable(),
	define("pg_is_in_recovery", boolean, constant(types.NewBool(false))).stable(),
	define("pg_backend_pid", int4, fromEnv(func(env *Env) value { return types.NewWord(int64(env.Session.ProcessID())) })).stable(),
	define("pg_sleep", types.Void, sleep, float8).volatile(),
	define("pg_sleep_for", types.Void, sleepFor, interval).volatile(),
	define("pg_sleep_until", types.Void, sleepUntil, timestamptz).volatile(),
	define("timeofday", text, timeOfDay).volatile(),
	define("random", float8, random).volatile(),
	define("setseed", types.Void, setSeed, float8).volatile(),
}

func fromEnv(f func(env *Env) value) evalFunc {
	return func(env *Env, _ []value) (value, error) { return f(env), nil }
}

func transactionStart(env *Env, _ []value) (value, error) {
	return types.NewWord(env.TransactionStart), nil
}

func localTimestamp(env *Env, _ []value) (value, error) {
	return types.ToLocal(env.TransactionStart, env.Zone)
}

func currentDate(env *Env, _ []value) (value, error) {
	local, err := localTimestamp(env, nil)
	return timestampToDate(local), err
}

func sessionUser(env *Env, _ []value) (value, error) { return types.NewString(env.Session.User()), nil }

func currentSetting(env *Env, args []value) (value, error) {
	setting, err := env.Session.Setting(args[0].Bytes)
	if mayBeMissing := optional(args, 1, value{}).IsTrue(); mayBeMissing && sqlstate.Is(err, sqlstate.UndefinedObject) {
		return types.Null, nil
	}
	return types.NewString(setting), err
}

func sleep(env *Env, args []value) (value, error) {
	if nanoseconds := args[0].Float() * float64(time.Second); nanoseconds > 0 {
		return value{}, env.Session.Sleep(time.Duration(math.Min(nanoseconds, 0x1p62)))
	}
	return value{}, nil
}

func sleepUntil(env *Env, args []value) (value, error) {
	micros := float64(args[0].Word) - float64(types.TimestampOf(time.Now()))
	return sleep(env, []value{types.NewFloat(micros / types.MicrosPerSecond)})
}

func sleepFor(env *Env, args []value) (value, error) {
	end, err := shiftBy(timestamptz, 1)(env, []value{types.NewWord(types.TimestampOf(time.Now())), args[0]})
	if err != nil {
		return types.Null, err
	}
	return sleepUntil(env, []value{end})
}

func timeOfDay(env *Env, _ []value) (value, error) {
	return fillTemplate("Dy Mon DD HH24:MI:SS.US YYYY TZ", civilInstant(types.TimestampOf(time.Now()), env.Zone))
}
