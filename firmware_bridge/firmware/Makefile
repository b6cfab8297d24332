# Builds the image that ships in the package, and a note of what it was built from.
OUT ?= .
SOURCES := $(sort $(wildcard *.c))
HEADERS := $(sort $(wildcard *.h))
CFLAGS := -mmcu=atmega328p -DF_CPU=16000000UL -std=gnu11 -O2 -flto -fshort-enums \
	-Wall -Wextra -Wshadow -Werror

.PHONY: image
image:
	avr-gcc $(CFLAGS) $(SOURCES) -o $(OUT)/image.elf
	avr-objcopy -O ihex -R .eeprom $(OUT)/image.elf $(OUT)/image.hex
	avr-size $(OUT)/image.elf
	rm $(OUT)/image.elf
	{ avr-gcc --version | head -n 1; sha256sum Makefile $(SOURCES) $(HEADERS); } > $(OUT)/image.txt
