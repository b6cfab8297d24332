/* Arduino pin numbers: 0-7 are port D, 8-13 port B, and 14-19 (A0-A5) port C. */
#pragma once
#include <stdbool.h>
#include <stdint.h>

enum { PORTS = 3 };

uint8_t pin_port(uint8_t pin); /* 0 is D, 1 is B, 2 is C */
uint8_t pin_bit(uint8_t pin);
bool pin_has_pwm(uint8_t pin);

void pins_release_all(void);
void pin_input(uint8_t pin, bool pulled_up);
void pin_output(uint8_t pin, bool high); /* the level is set before the pin is driven */
void pin_write(uint8_t pin, bool high);
void pin_pwm(uint8_t pin, uint8_t duty);
bool pin_read(uint8_t pin);
