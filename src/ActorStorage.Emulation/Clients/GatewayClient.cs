using System.Collections.Concurrent;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.Settings;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Emulation.Clients;

/// <summary>Turns the gateway's requests and answers into tasks. Safe on any thread.</summary>
/// <param name="virtualTime">
/// Streams are then read and written synchronously, since a real wait would make the run unrepeatable.
/// </param>
internal sealed class GatewayClient(Action<Message> toGateway, bool virtualTime)
{
    private const int BytesInFlight = 12 << 20;
    private const int MostStripesInFlight = 4;

    private readonly ConcurrentDictionary<long, TaskCompletionSource<Answer>> _awaited = new();
    private long _lastRequest;
    private volatile bool _closed;

    /// <summary>How many stripes of one file may be under way.</summary>
    public static int WindowFor(ProtocolSettings settings) =>
        Math.Clamp(BytesInFlight / settings.StripeBytes(), 1, MostStripesInFlight);

    public Operation Begin() => new(this, Interlocked.Increment(ref _lastRequest));

    public Task<Answer> AskAsync(ClientRequest request, CancellationToken cancellation) =>
        AskAsync(request, Interlocked.Increment(ref _lastRequest), cancellation);

    public void Receive(Answer answer)
    {
        if (_awaited.TryRemove(answer.Request, out var awaited))
            awaited.TrySetResult(answer);
    }

    /// <summary>The gateway is gone: whatever waits for it, now or later, fails.</summary>
    public void Close()
    {
        _closed = true;
        foreach (var request in _awaited.Keys)
            Receive(new Answer(request, ErrorCode.Unavailable));
    }

    /// <returns>Less than the buffer's length only at the stream's end.</returns>
    public ValueTask<int> ReadAsync(Stream source, Memory<byte> buffer, CancellationToken cancellation) =>
        virtualTime
            ? new(source.ReadAtLeast(buffer.Span, buffer.Length, throwOnEndOfStream: false))
            : source.ReadAtLeastAsync(buffer, buffer.Length, throwOnEndOfStream: false, cancellation);

    public ValueTask WriteAsync(Stream target, ReadOnlyMemory<byte> bytes, CancellationToken cancellation)
    {
        if (!virtualTime)
            return target.WriteAsync(bytes, cancellation);
        target.Write(bytes.Span);
        return default;
    }

    private async Task<Answer> AskAsync(ClientRequest request, long number, CancellationToken cancellation)
    {
        var awaited = _awaited[number] = new(TaskCreationOptions.RunContinuationsAsynchronously);
        using var giveUp = cancellation.Register(() => Receive(new Answer(number, ErrorCode.Unavailable)));
        if (_closed)
            Receive(new Answer(number, ErrorCode.Unavailable));
        else if (!cancellation.IsCancellationRequested)
            toGateway(request with { Request = number });
        var answer = await awaited.Task;
        cancellation.ThrowIfCancellationRequested();
        return answer.ErrorCode == ErrorCode.None ? answer : throw new StorageException(answer.ErrorCode);
    }

    private void Tell(Message message) => toGateway(message);

    /// <summary>What the gateway keeps open from a first request until this is disposed.</summary>
    internal sealed class Operation(GatewayClient client, long id) : IDisposable
    {
        public long Id => id;

        public Task<Answer> StartAsync(ClientRequest request, CancellationToken cancellation) =>
            client.AskAsync(request, id, cancellation);

        public void Dispose() => client.Tell(new Close(id));
    }
}
