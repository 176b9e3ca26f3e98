"""A cellular modem and its network, for tools/modem-emulator and the tests."""
