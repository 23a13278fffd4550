// Every import. None may call back into the module, and no address outlives its call.

/** Offers print data. Returns how many bytes the sink took; the rest is offered again later. */
export declare function writePrintData(address: i32, length: i32): i32;

/** Reports an `Event`. Returns an `Answer`. */
export declare function onEvent(event: i32, value: i32, textAddress: i32, textLength: i32): i32;

/**
 * Offers a line that holds an `Unknown`. The application may write the lines of a reply's body at `replyAddress`.
 * Returns their length, 0 to accept the line without a reply, or `NOT_HANDLED`.
 */
export declare function onUnknown(
  kind: i32,
  lineAddress: i32,
  lineLength: i32,
  replyAddress: i32,
  replyCapacity: i32,
): i32;

/** Each flash operation returns 0, or any other value if it failed. */
export declare function flashRead(offset: i32, address: i32, length: i32): i32;

/** Programs whole units, each at most once between erases. */
export declare function flashProgram(offset: i32, address: i32, length: i32): i32;

/** Erases the block that starts at `offset`. */
export declare function flashErase(offset: i32): i32;
