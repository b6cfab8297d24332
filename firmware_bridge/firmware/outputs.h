/* The outputs, and the rules that hold whatever the host asks for. Levels are 0 (off) to 255. */
#pragma once
#include <stdbool.h>
#include <stdint.h>

#include "pins.h"
#include "protocol.h"

struct __attribute__((packed)) output_report {
    uint8_t armed;
    uint8_t on[PORTS];      /* read from the pin itself, for a plain output */
    uint8_t waiting[PORTS]; /* held back by the order of the line relays, or being pulsed */
    uint8_t expired[PORTS]; /* turned off for being on too long */
};

enum status outputs_clear(void);
enum status outputs_add(uint8_t pin, enum mode mode, bool active_low, uint16_t longest_ms);
enum status outputs_add_line(uint8_t send_pin, uint8_t negative_pin, uint8_t settle_ms);

enum status outputs_arm(void);
void outputs_disarm(void);
bool outputs_armed(void);
void outputs_host_heard(void);

enum status outputs_check(uint8_t pin, uint8_t level);
void outputs_want(uint8_t pin, uint8_t level, uint16_t pulse_ticks);
void outputs_apply(void);
void outputs_tick(void);
void outputs_report(struct output_report *report);

void outputs_drop_sends(void); /* for the tick's interrupt, when the main loop has hung */
