// Runs the tests that are linked in. They change the machine's settings, so they are for the test kernel only.
#include "guest.h"

#include <sys/wait.h>

static struct {
	const char *name;
	void (*run)(void);
} tests[64];
static int test_count;

void add_test(const char *name, void (*run)(void))
{
	CHECK(test_count < COUNT(tests));
	tests[test_count].name = name;
	tests[test_count++].run = run;
}

int main(void)
{
	int failures = 0;
	setbuf(stdout, NULL);
	for (int i = 0; i < test_count; i++) {
		int status;
		pid_t child = fork();
		if (child == 0) {
			tests[i].run();
			exit(0);
		}
		CHECK(waitpid(child, &status, 0) == child);
		if (WIFSIGNALED(status))
			puts(strsignal(WTERMSIG(status)));
		printf("%s %s\n", status ? "FAIL" : "ok  ", tests[i].name);
		failures += status != 0;
	}
	printf("%d of %d tests passed\n", test_count - failures, test_count);
	return failures > 0 || test_count == 0;
}
