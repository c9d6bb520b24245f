// Checks each layer's update by check_update against the files of `spat vectors`, bit for bit.
// Compile it with their folder on the include path, and run it there; see docs/test-vectors.md.
module layer_tb;
  `include "vectors.vh"

  localparam integer P = POSTERIOR_BITS;
  localparam integer M = MESSAGE_BITS;

  reg [31:0] layer_starts[0:LAYERS];
  reg [31:0] check_starts[0:CHECKS];
  reg [31:0] check_leaves[0:CHECKS-1];
  reg [31:0] edge_variables[0:EDGES-1];
  reg [31:0] offsets[0:MAX_ITERATIONS*LAYERS-1];
  reg [31:0] scales[0:MAX_ITERATIONS*LAYERS-1];
  reg [31:0] iterations[0:FRAMES-1];
  reg signed [CHANNEL_BITS-1:0] channel[0:FRAMES*VARIABLES-1];
  reg signed [M-1:0] expected_messages[0:ALL_ITERATIONS*EDGES-1];
  reg signed [P-1:0] expected_posteriors[0:ALL_ITERATIONS*POSTERIOR_STEPS*VARIABLES-1];

  // The decoder's memories.
  reg signed [P-1:0] posterior_memory[0:VARIABLES-1];
  reg signed [M-1:0] message_memory[0:EDGES-1];

  reg [MAX_CHECK_DEGREE-1:0] used;
  reg [MAX_CHECK_DEGREE*P-1:0] old_posteriors;
  reg [MAX_CHECK_DEGREE*M-1:0] old_messages;
  reg [15:0] offset, scale;
  wire [MAX_CHECK_DEGREE*P-1:0] posteriors;
  wire [MAX_CHECK_DEGREE*M-1:0] messages;

  check_update #(
      .DEGREE(MAX_CHECK_DEGREE),
      .POSTERIOR_BITS(P),
      .MESSAGE_BITS(M),
      .MESSAGE_LIMIT(MESSAGE_LIMIT)
  ) unit (.*);

  // `done` counts the iterations of all frames, which follow each other in the files.
  integer frame, iteration, layer, done;

  task update_check(input integer check);
    integer first, degree, e, variable;
    reg is_leaf;
    begin
      first = check_starts[check];
      degree = check_starts[check+1] - first;
      used = 0;
      old_posteriors = 0;
      old_messages = 0;
      for (e = 0; e < degree; e = e + 1) begin
        variable = edge_variables[first+e];
        // A parity bit of degree 1 always gives its channel value.
        is_leaf = e == degree - 1 && check_leaves[check] != 0;
        used[e] = 1;
        if (is_leaf) old_posteriors[e*P+:P] = channel[frame*VARIABLES+variable];
        else old_posteriors[e*P+:P] = posterior_memory[variable];
        if (!is_leaf) old_messages[e*M+:M] = message_memory[first+e];
      end
      #1;
      for (e = 0; e < degree; e = e + 1) begin
        posterior_memory[edge_variables[first+e]] = posteriors[e*P+:P];
        message_memory[first+e] = messages[e*M+:M];
      end
    end
  endtask

  task update_and_check_layer;
    integer index, step;
    begin
      offset = offsets[iteration*LAYERS+layer];
      scale  = scales[iteration*LAYERS+layer];
      for (index = layer_starts[layer]; index < layer_starts[layer+1]; index = index + 1)
        update_check(index);
      for (index = check_starts[layer_starts[layer]]; index < check_starts[layer_starts[layer+1]];
           index = index + 1)
        if (message_memory[index] !== expected_messages[done*EDGES+index])
          $fatal(1, "frame %0d, iteration %0d, layer %0d: the message of edge %0d differs", frame,
                 iteration + 1, layer, index);
      // The files have the posteriors after every layer, or only after the last.
      step = layer - (LAYERS - POSTERIOR_STEPS);
      for (index = 0; step >= 0 && index < VARIABLES; index = index + 1)
        if (posterior_memory[index] !==
            expected_posteriors[(done*POSTERIOR_STEPS+step)*VARIABLES+index])
          $fatal(1, "frame %0d, iteration %0d, layer %0d: the posterior of variable %0d differs",
                 frame, iteration + 1, layer, index);
    end
  endtask

  integer place;

  initial begin
    if (!LAYERED) $fatal(1, "these vectors are of a flooding decoder; give --schedule layered");
    $readmemh("layer-starts.hex", layer_starts);
    $readmemh("check-starts.hex", check_starts);
    $readmemh("check-leaves.hex", check_leaves);
    $readmemh("edge-variables.hex", edge_variables);
    $readmemh("offsets.hex", offsets);
    $readmemh("scales.hex", scales);
    $readmemh("iterations.hex", iterations);
    $readmemh("channel.hex", channel);
    $readmemh("messages.hex", expected_messages);
    $readmemh("posteriors.hex", expected_posteriors);
    if (^{layer_starts[LAYERS], check_starts[CHECKS], edge_variables[EDGES-1], iterations[FRAMES-1],
          expected_messages[0], expected_posteriors[0]} === 1'bx)
      $fatal(1, "a .hex file is missing; run this in the folder of the vectors");
    done = 0;
    for (frame = 0; frame < FRAMES; frame = frame + 1) begin
      for (place = 0; place < VARIABLES; place = place + 1)
        posterior_memory[place] = channel[frame*VARIABLES+place];
      for (place = 0; place < EDGES; place = place + 1) message_memory[place] = 0;
      for (iteration = 0; iteration < iterations[frame]; iteration = iteration + 1) begin
        for (layer = 0; layer < LAYERS; layer = layer + 1) update_and_check_layer;
        done = done + 1;
      end
    end
    $display("%0d layer updates in %0d frames match bit for bit", done * LAYERS, FRAMES);
    $finish;
  end
endmodule
