/* A Modbus unit on libmodbus, as an implementation independent of pymodbus.
 *
 *     modbus_slave tcp|rtu PORT loop|open
 *
 * With "loop", input n follows coil 3 + n. With "open" it follows coil 16 + n, so that a second
 * client can play the line. Input register 0 reads 3750. It prints "ready" once it serves.
 */
#include <errno.h>
#include <modbus/modbus.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/select.h>
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>

static modbus_mapping_t *map;
static int first_looped;

/* For the benchmark: print the milliseconds from a change of input 0 to one of coil 3. */
static void stamp(void)
{
#ifdef STAMP
    static double edge_ms;
    static int input, coil;
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    double ms = now.tv_sec * 1e3 + now.tv_nsec / 1e6;
    if (map->tab_input_bits[0] != input)
        edge_ms = ms;
    if (map->tab_bits[3] != coil)
        printf("%f\n", ms - edge_ms);
    input = map->tab_input_bits[0];
    coil = map->tab_bits[3];
#endif
}

static int answer(modbus_t *bus)
{
    uint8_t request[MODBUS_TCP_MAX_ADU_LENGTH];
    int length = modbus_receive(bus, request);
    if (length > 0)
        modbus_reply(bus, request, length, map);
    memcpy(map->tab_input_bits, map->tab_bits + first_looped, 8);
    stamp();
    return length;
}

static void serve_tcp(modbus_t *bus)
{
    int listener = modbus_tcp_listen(bus, 4);
    fd_set held;
    FD_ZERO(&held);
    FD_SET(listener, &held);
    puts("ready");
    for (;;) {
        fd_set readable = held;
        select(FD_SETSIZE, &readable, NULL, NULL, NULL);
        for (int fd = 0; fd < 64; fd++) {
            if (!FD_ISSET(fd, &readable))
                continue;
            if (fd == listener) {
                int client = accept(listener, NULL, NULL);
                FD_SET(client, &held);
            } else if (modbus_set_socket(bus, fd), answer(bus) < 0) {
                close(fd);
                FD_CLR(fd, &held);
            }
        }
    }
}

int main(int count, char **words)
{
    if (count != 4)
        return 2;
    setbuf(stdout, NULL);
    map = modbus_mapping_new(32, 8, 8, 8);
    map->tab_input_registers[0] = 3750;
    first_looped = strcmp(words[3], "loop") ? 16 : 3;
    if (!strcmp(words[1], "tcp"))
        serve_tcp(modbus_new_tcp("127.0.0.1", atoi(words[2])));
    modbus_t *bus = modbus_new_rtu(words[2], 115200, 'N', 8, 1);
    modbus_set_slave(bus, 1);
    if (modbus_connect(bus))
        return 1;
    puts("ready");
    while (answer(bus) >= 0 || errno >= MODBUS_ENOBASE || errno == ETIMEDOUT)
        continue;
    return 0;
}
