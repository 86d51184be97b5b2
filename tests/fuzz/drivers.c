/* What each driver's scripts can choose from. New entries go last, so kept inputs keep their sense.
 */
#include "base/bytes.h"
#include "base/memory.h"
#include "drivers/txc/frame.h"
#include "fuzz/script.h"

#define QUICK_TXC "txc,settle=20ms,bt_scan_time=200ms,bt_connect_delay=50ms,xmodem_delay=20ms"
#define TXC_SELF "'address':'00:13:7B:53:10:E6'"
#define TXC_PEER "'address':'00:13:7B:53:10:E7'"

enum { X1_START = 0x02, X1_AT_LENGTH = 2, X1_TRAILER_SIZE = 3, X1_OUTSIDE_LENGTH = 7 };

static bool is_text(const struct delivery_bytes *delivery)
{
    return delivery->size < X1_HEADER_SIZE + X1_TRAILER_SIZE || delivery->bytes[0] != X1_START;
}

/* Gives a frame the length and the checksum that fit it. */
static void seal(struct delivery_bytes *delivery)
{
    if (is_text(delivery))
        return;
    size_t trailer = delivery->size - X1_TRAILER_SIZE;
    unsigned sum = 0;
    put_be16(delivery->bytes + X1_AT_LENGTH, (uint16_t)(delivery->size - X1_OUTSIDE_LENGTH));
    for (size_t i = X1_AT_LENGTH; i < trailer; i++)
        sum += delivery->bytes[i];
    put_be16(delivery->bytes + trailer, (uint16_t)-sum);
}

/* Another controller in range, which listens if the setup has made it the device "b". */
static void add_peer(struct stage *stage)
{
    stage_plug(stage, 1, QUICK_TXC ",bt_address=00:13:7B:53:10:E7");
    if (stage_device(stage, "b") && stage_await_online(stage, "b", SEC(10)))
        stage_call(stage, 0, "txc.bt.listen", "'device':'b','channel':1," TXC_SELF);
}

/* NOLINTBEGIN(bugprone-suspicious-missing-comma): entries are joined from macros */
void fuzz_txc(struct input *input)
{
    script_play(
        &(struct repertoire){
            "txc",
            CHOICES(QUICK_TXC, QUICK_TXC ",extensions=2\nI1.mode=distance\nM2.invert=yes",
                    QUICK_TXC ",reply_lags=yes,stale_id=65535\nM1.mode=outputs",
                    QUICK_TXC ",interface=bluetooth,firmware_minor=12,has_i2c=no\nbluetooth=yes",
                    QUICK_TXC ",bt_address=00:13:7B:53:10:E6\n[device b]\ndriver=txc\nport=1"),
            CHOICES("txc.move 'motors':{'M2':300},'distance':9,'timeout_ms':400",
                    "txc.move 'motors':{'M3':512,'M4':-512},'distance':30,'timeout_ms':400",
                    "txc.display 'text':'Hello'", "txc.rename 'name':'Crane','unit':1",
                    "txc.rename 'name':'Crane'", "txc.i2c.read 'address':79,'register':170",
                    "txc.i2c.write 'address':104,'value':300,'bits':16",
                    "txc.bt.scan 'timeout_ms':400", "txc.bt.connect 'channel':1," TXC_PEER,
                    "txc.bt.listen 'channel':2," TXC_PEER, "txc.bt.disconnect 'channel':1",
                    "txc.bt.disconnect 'channel':2", "txc.bt.send 'channel':1,'text':'hi'",
                    "txc.bt.status", "txc.shell 'command':'version'",
                    "io.configure 'channels':{'I2':{'mode':'resistance'},'C1':{'invert':true}}",
                    "txc.bt.connect 'device':'b','channel':2," TXC_SELF,
                    "txc.bt.send 'device':'b','channel':1,'hex':'00ff'",
                    "txc.bt.disconnect 'device':'b','channel':1"),
            .disguise = seal,
            .prepare = add_peer,
        },
        input);
}

/* Leaves uploads 1 to 6 with the caller, and two files on the flash disk. */
static void add_files(struct stage *stage)
{
    struct unit *unit = stage->ports[0].unit;
    const struct model_method *write = model_find_method(unit->model, "sim.txc.file.write");
    for (const char *const *path = CHOICES("/flash/a.bin", "/flash/b c.txt"); *path; path++) {
        struct error error;
        json_t *params = json_pack("{ssss}", "path", *path, "text", "one\r\n\ttwo");
        json_decref(must(unit_call(unit, stage->now, write, params, &error)));
        json_decref(params);
    }
    for (int upload = 1; upload <= 6; upload++)
        stage_call(stage, 0, "upload.append", "'data':'%0*d'", upload == 1 ? 1600 : 8, 0);
    stage_await_online(stage, "a", SEC(10));
}

void fuzz_txc_shell(struct input *input)
{
    script_play(
        &(struct repertoire){
            "txc",
            CHOICES(QUICK_TXC ",program_output=0",
                    QUICK_TXC ",program_output=0,xmodem_check=sum,shell_ends_session=yes",
                    QUICK_TXC ",program_output=0,prompt_backslash=yes,shell_errors=no"),
            CHOICES("txc.shell 'command':'version'", "txc.shell 'command':'run','force':true",
                    "txc.file.list", "txc.file.read 'path':'/flash/b c.txt'",
                    "txc.file.upload 'path':'/ramdisk/new.bin','upload':1",
                    "txc.file.delete 'path':'/flash/a.bin'",
                    "txc.file.copy 'from':'/flash/a.bin','to':'/ramdisk/a.bin'",
                    "txc.file.rename 'from':'/flash/a.bin','to':'/flash/d.bin'",
                    "txc.file.clean 'path':'/flash','force':true",
                    "txc.program.run 'path':'/flash/a.bin'", "txc.program.stop",
                    "txc.firmware.update 'force':true,'files':{'phase0.bin':2,'boot_fs.img':3,"
                    "'RoboLib.dll':4,'a.eno':5,'a.lang':6}"),
            .is_prey = is_text,
            .prepare = add_files,
        },
        input);
}

#define STOCKED_ROBOIF "roboif,flash1=a,ram=b,delete_time=100ms"

void fuzz_roboif(struct input *input)
{
    script_play(
        &(struct repertoire){
            "roboif",
            CHOICES(STOCKED_ROBOIF, STOCKED_ROBOIF ",extensions=3\nextensions=3\nM2.invert=yes",
                    STOCKED_ROBOIF ",short_serial=1,short_failed_name=1\nexchange=short",
                    STOCKED_ROBOIF ",running=flash1,second_activation=0\nexchange=main",
                    STOCKED_ROBOIF ",distance_command=0\nsensor_mode=1"),
            CHOICES("roboif.program.list", "roboif.program.start 'slot':'flash1'",
                    "roboif.program.start 'slot':'flash2','latch':true", "roboif.program.stop",
                    "roboif.program.select 'slot':null",
                    "roboif.program.delete 'slot':'ram','force':true", "roboif.memory",
                    "roboif.radio.get", "roboif.radio.set 'channel':9,'call_sign':2,'force':true",
                    "io.configure 'channels':{'A1':{'mode':'raw'}}"),
        },
        input);
}

void fuzz_intelligent(struct input *input)
{
    script_play(
        &(struct repertoire){
            "intelligent",
            CHOICES("intelligent", "intelligent,extensions=1\nextensions=1\nM2.invert=yes",
                    "intelligent,analog_delay=5ms,delivery=bytes\nM1.mode=outputs"),
            CHOICES("io.subscribe 'channels':['AX']",
                    "io.run 'values':{'M1':3},'until':{'channel':'AY','op':'>','value':9}"),
        },
        input);
}

void fuzz_smart(struct input *input)
{
    script_play(
        &(struct repertoire){
            "smart",
            CHOICES("smart", "smart,io_cycle=refused\nI2.mode=voltage\nM2.invert=yes",
                    "smart,buttons=ignored,several_records=refused\nthresholds=controller"),
            CHOICES("smart.search", "io.configure 'channels':{'I3':{'mode':'resistance'}}",
                    "io.configure 'channels':{'I4':{'mode':'level','threshold':900}}",
                    "io.run 'values':{'M1':30},'until':{'channel':'I1','op':'==','value':1}"),
        },
        input);
}

#define QUICK_ROBOTEQ "roboteq,reset_time=50ms"

void fuzz_roboteq(struct input *input)
{
    script_play(
        &(struct repertoire){
            "roboteq",
            CHOICES(QUICK_ROBOTEQ ",input_mode=2", QUICK_ROBOTEQ ",cold_start=1\nM2.invert=yes",
                    QUICK_ROBOTEQ ",model=ax500,encoder=0,input_mode=3\nmodel=AX500",
                    QUICK_ROBOTEQ ",model=ax2850,firmware=1.6,input_mode=1,motor_mode=1",
                    QUICK_ROBOTEQ ",input_mode=1,motor_mode=195\nposition=yes"),
            CHOICES("roboteq.parameter.list", "roboteq.parameter.get 'name':'amps_limit'",
                    "roboteq.parameter.set 'name':'gain_p1','value':20",
                    "roboteq.parameter.set 'name':'acceleration','value':2,'force':true",
                    "roboteq.parameter.apply", "roboteq.reset 'force':true",
                    "roboteq.encoder.get 'name':'threshold'",
                    "roboteq.encoder.set 'name':'time_base1','value':3",
                    "roboteq.encoder.load 'encoder':1,'value':-70000",
                    "roboteq.encoder.destination 'encoder':2,'value':900",
                    "io.run 'values':{'M1':30},'until':{'channel':'C1','op':'>','value':900}"),
        },
        input);
}
/* NOLINTEND(bugprone-suspicious-missing-comma) */
