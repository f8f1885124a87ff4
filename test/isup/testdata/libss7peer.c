/* An exchange made of libss7, for the tests. Its one MTP2 link is descriptor 3.
 * It takes commands on standard input, prints what it receives on standard
 * output, and answers everything, calls included.
 *
 * Usage: libss7peer OWN-CODE ADJACENT-CODE
 */
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>

#include <libss7.h>

enum { LINK = 3, CIRCUITS = 4096 };

static struct ss7 *ss7;
static unsigned adjacent;
static struct isup_call *calls[CIRCUITS];

static void on_log(struct ss7 *s, char *text) { fputs(text, stderr); }
static void on_not_in_service(struct ss7 *s, int cic, unsigned dpc) {}
static int on_hangup(struct ss7 *s, int cic, unsigned dpc, int cause, int what) { return SS7_CIC_IDLE; }

static void on_call_freed(struct ss7 *s, struct isup_call *call, int lock)
{
	for (int cic = 0; cic < CIRCUITS; cic++)
		if (calls[cic] == call)
			calls[cic] = NULL;
}

static void command(char *line)
{
	char verb[16] = "", argument[32] = "";
	unsigned char every[255];
	int cic = 0;

	sscanf(line, "%15s %d %31s", verb, &cic, argument);
	memset(every, 1, sizeof every);
	if (!calls[cic])
		calls[cic] = isup_new_call(ss7, cic, adjacent, !strcmp(verb, "IAM"));
	struct isup_call *call = calls[cic];

	if (!strcmp(verb, "IAM")) {
		isup_set_called(call, argument, SS7_NAI_NATIONAL, ss7);
		isup_set_calling(call, "600123", SS7_NAI_NATIONAL, SS7_PRESENTATION_ALLOWED, SS7_SCREENING_NETWORK_PROVIDED);
		isup_iam(ss7, call);
	} else if (!strcmp(verb, "REL"))
		isup_rel(ss7, call, atoi(argument));
	else if (!strcmp(verb, "SUS"))
		isup_sus(ss7, call, 1);
	else if (!strcmp(verb, "RES"))
		isup_res(ss7, call, 1);
	else if (!strcmp(verb, "BLO"))
		isup_blo(ss7, call);
	else if (!strcmp(verb, "UBL"))
		isup_ubl(ss7, call);
	else if (!strcmp(verb, "RSC"))
		isup_rsc(ss7, call);
	else if (!strcmp(verb, "GRS"))
		isup_grs(ss7, call, atoi(argument));
	else if (!strcmp(verb, "CGB"))
		isup_cgb(ss7, call, atoi(argument), every, 0);
	else if (!strcmp(verb, "CGU"))
		isup_cgu(ss7, call, atoi(argument), every, 0);
}

static void report(const char *name, int cic, int detail)
{
	printf(detail < 0 ? "%s %d\n" : "%s %d %d\n", name, cic, detail);
}

/* Lets libss7 forget a circuit on which nothing is under way. */
static void settle(int cic, struct isup_call *call) { calls[cic] = isup_free_call_if_clear(ss7, call); }

static void group_event(ss7_event_cicrange *e, const char *name)
{
	unsigned char states[255] = {0};

	report(name, e->startcic, e->endcic);
	if (e->e == ISUP_EVENT_GRS)
		isup_gra(ss7, e->call, e->endcic, states);
	else if (e->e == ISUP_EVENT_CGB)
		isup_cgba(ss7, e->call, e->endcic, e->status);
	else if (e->e == ISUP_EVENT_CGU)
		isup_cgua(ss7, e->call, e->endcic, e->status);
	else if (e->e == ISUP_EVENT_CQM) {
		memset(states, 0x0c, sizeof states); /* Idle. */
		isup_cqr(ss7, e->startcic, e->endcic, adjacent, states);
	}
	settle(e->startcic, e->call);
}

static void circuit_event(ss7_event_cic *e, const char *name, int (*answer)(struct ss7 *, struct isup_call *))
{
	report(name, e->cic, -1);
	if (answer)
		answer(ss7, e->call);
	settle(e->cic, e->call);
}

static void event(ss7_event *e)
{
	switch (e->e) {
	case SS7_EVENT_UP: puts("UP"); break;
	case ISUP_EVENT_IAM:
		printf("IAM %d %s %s\n", e->iam.cic, e->iam.called_party_num, e->iam.calling_party_num);
		calls[e->iam.cic] = e->iam.call;
		isup_acm(ss7, e->iam.call);
		isup_cpg(ss7, e->iam.call, CPG_EVENT_ALERTING);
		isup_anm(ss7, e->iam.call);
		break;
	case ISUP_EVENT_REL:
		report("REL", e->rel.cic, e->rel.cause);
		isup_rlc(ss7, e->rel.call);
		settle(e->rel.cic, e->rel.call);
		break;
	case ISUP_EVENT_ACM: report("ACM", e->acm.cic, -1); break;
	case ISUP_EVENT_CPG: report("CPG", e->cpg.cic, -1); break;
	case ISUP_EVENT_ANM: report("ANM", e->anm.cic, -1); break;
	case ISUP_EVENT_CON: report("CON", e->con.cic, -1); break;
	case ISUP_EVENT_SUS: report("SUS", e->sus.cic, -1); break;
	case ISUP_EVENT_RES: report("RES", e->res.cic, -1); break;
	case ISUP_EVENT_RLC: circuit_event(&e->rlc, "RLC", NULL); break;
	case ISUP_EVENT_BLA: circuit_event(&e->bla, "BLA", NULL); break;
	case ISUP_EVENT_UBA: circuit_event(&e->uba, "UBA", NULL); break;
	case ISUP_EVENT_UCIC: circuit_event(&e->ucic, "UCIC", NULL); break;
	case ISUP_EVENT_BLO: circuit_event(&e->blo, "BLO", isup_bla); break;
	case ISUP_EVENT_UBL: circuit_event(&e->ubl, "UBL", isup_uba); break;
	case ISUP_EVENT_RSC:
		report("RSC", e->rsc.cic, -1);
		isup_rlc(ss7, e->rsc.call);
		settle(e->rsc.cic, e->rsc.call);
		break;
	case ISUP_EVENT_GRS: group_event(&e->grs, "GRS"); break;
	case ISUP_EVENT_GRA: group_event(&e->gra, "GRA"); break;
	case ISUP_EVENT_CGB: group_event(&e->cgb, "CGB"); break;
	case ISUP_EVENT_CGU: group_event(&e->cgu, "CGU"); break;
	case ISUP_EVENT_CGBA: group_event(&e->cgba, "CGBA"); break;
	case ISUP_EVENT_CGUA: group_event(&e->cgua, "CGUA"); break;
	case ISUP_EVENT_CQM: group_event(&e->cqm, "CQM"); break;
	}
}

int main(int argc, char **argv)
{
	char line[128];

	if (argc != 3)
		return 2;
	adjacent = atoi(argv[2]);
	setvbuf(stdin, NULL, _IONBF, 0); /* Poll cannot see what stdio has buffered. */
	setvbuf(stdout, NULL, _IOLBF, 0);
	ss7_set_message(on_log);
	ss7_set_error(on_log);
	ss7_set_notinservice(on_not_in_service);
	ss7_set_hangup(on_hangup);
	ss7_set_call_null(on_call_freed);
	ss7 = ss7_new(SS7_ITU);
	ss7_set_pc(ss7, atoi(argv[1]));
	ss7_set_network_ind(ss7, SS7_NI_NAT);
	ss7_add_link(ss7, SS7_TRANSPORT_DAHDIMTP2, LINK, 0, adjacent);
	ss7_start(ss7);

	for (;;) {
		struct pollfd ready[] = {{0, POLLIN}, {LINK, ss7_pollflags(ss7, LINK)}};

		poll(ready, 2, 20);
		if (ready[1].revents & POLLHUP)
			return 0;
		if (ready[1].revents & POLLIN)
			ss7_read(ss7, LINK);
		if (ready[1].revents & POLLOUT)
			ss7_write(ss7, LINK);
		ss7_schedule_run(ss7);
		for (ss7_event *e; (e = ss7_check_event(ss7));)
			event(e);
		if (ready[0].revents) {
			if (!fgets(line, sizeof line, stdin))
				return 0;
			command(line);
		}
	}
}
