/* An SCCP user on libosmo-sigtran, at SSN 8 of an ASP that dials 127.0.0.1.
 *
 *	peer PORT POINT-CODE SOURCE          sends back all that it gets
 *	peer PORT POINT-CODE SOURCE TITLE... exchanges unitdata with each title in turn, then
 *	                                     opens, uses and releases a connection to it
 *
 * It prints each step, and ends by itself after five minutes.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <osmocom/core/application.h>
#include <osmocom/core/fsm.h>
#include <osmocom/core/logging.h>
#include <osmocom/core/select.h>
#include <osmocom/sigtran/osmo_ss7.h>
#include <osmocom/sigtran/sccp_helpers.h>

enum { NODE = 200, SSN = 8 };

static struct osmo_sccp_user *user;
static struct osmo_sccp_addr self, called;
/* The titles left to call; the first is in progress. */
static char **titles;

static void call_next(void)
{
	if (!*titles)
		return;
	called = (struct osmo_sccp_addr){
		.presence = OSMO_SCCP_ADDR_T_GT | OSMO_SCCP_ADDR_T_PC | OSMO_SCCP_ADDR_T_SSN,
		.ri = OSMO_SCCP_RI_GT, .pc = NODE, .ssn = SSN,
		.gt = {.gti = OSMO_SCCP_GTI_TT_NPL_ENC_NAI, .npi = OSMO_SCCP_NPI_E164_ISDN, .nai = OSMO_SCCP_NAI_INTL},
	};
	snprintf(called.gt.digits, sizeof called.gt.digits, "%s", *titles);
	osmo_sccp_tx_unitdata(user, &self, &called, (const uint8_t *)"ping", 4);
}

static void as_caller(struct osmo_scu_prim *p, const uint8_t *data, int size)
{
	static uint32_t connection = 1000;
	static const char text[] = "on the connection";

	switch (OSMO_PRIM_HDR(&p->oph)) {
	case OSMO_PRIM(OSMO_SCU_PRIM_N_UNITDATA, PRIM_OP_INDICATION):
		printf("%s: unitdata %.*s\n", *titles, size, data);
		osmo_sccp_tx_conn_req(user, ++connection, &self, &called, NULL, 0);
		break;
	case OSMO_PRIM(OSMO_SCU_PRIM_N_CONNECT, PRIM_OP_CONFIRM):
		printf("%s: confirmed\n", *titles);
		osmo_sccp_tx_data(user, connection, (const uint8_t *)text, strlen(text));
		break;
	case OSMO_PRIM(OSMO_SCU_PRIM_N_DATA, PRIM_OP_INDICATION):
		printf("%s: data %.*s\n%s: releasing\n", *titles, size, data, *titles);
		osmo_sccp_tx_disconn(user, connection, NULL, 0);
		titles++;
		call_next();
		break;
	}
}

static void as_echo(struct osmo_scu_prim *p, const uint8_t *data, int size)
{
	switch (OSMO_PRIM_HDR(&p->oph)) {
	case OSMO_PRIM(OSMO_SCU_PRIM_N_UNITDATA, PRIM_OP_INDICATION):
		osmo_sccp_tx_unitdata(user, &self, &p->u.unitdata.calling_addr, data, size);
		break;
	case OSMO_PRIM(OSMO_SCU_PRIM_N_CONNECT, PRIM_OP_INDICATION):
		osmo_sccp_tx_conn_resp(user, p->u.connect.conn_id, &self, NULL, 0);
		break;
	case OSMO_PRIM(OSMO_SCU_PRIM_N_DATA, PRIM_OP_INDICATION):
		osmo_sccp_tx_data(user, p->u.data.conn_id, data, size);
		break;
	case OSMO_PRIM(OSMO_SCU_PRIM_N_DISCONNECT, PRIM_OP_INDICATION):
		/* The library keeps the kind of cause in the second octet. */
		printf("released with cause %u\n", p->u.disconnect.cause & 0xff);
		break;
	}
}

static int on_primitive(struct osmo_prim_hdr *header, void *context)
{
	struct msgb *message = header->msg;
	const uint8_t *data = msgb_l2(message);

	(*titles ? as_caller : as_echo)((struct osmo_scu_prim *)header, data, data ? msgb_l2len(message) : 0);
	msgb_free(message);
	return 0;
}

int main(int argc, char **argv)
{
	static const struct log_info no_categories;

	if (argc < 4)
		return 2;
	alarm(300);
	setvbuf(stdout, NULL, _IOLBF, 0);
	osmo_init_logging2(NULL, &no_categories);
	osmo_ss7_init();

	int code = atoi(argv[2]);
	titles = argv + 4;
	struct osmo_sccp_instance *sccp =
		osmo_sccp_simple_client(NULL, "peer", code, OSMO_SS7_ASP_PROT_M3UA, 0, argv[3], atoi(argv[1]), "127.0.0.1");
	if (!sccp)
		return 1;
	user = osmo_sccp_user_bind(sccp, "peer", on_primitive, SSN);
	osmo_sccp_make_addr_pc_ssn(&self, code, SSN);

	struct osmo_ss7_as *as = osmo_ss7_as_find_by_proto(osmo_sccp_get_ss7(sccp), OSMO_SS7_ASP_PROT_M3UA);
	/* The node tells its peers apart by routing context, which is their point code. */
	as->cfg.routing_key.context = code;
	while (!osmo_ss7_as_active(as))
		osmo_select_main(0);
	puts("active");
	call_next();
	for (;;)
		osmo_select_main(0);
}
