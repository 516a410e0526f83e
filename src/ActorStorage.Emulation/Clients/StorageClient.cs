using System.Buffers;
using System.Collections.Immutable;
using System.IO.Hashing;
using ActorStorage.Emulation.Input;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.Settings;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Emulation.Clients;

/// <summary>
/// Streams files to and from the gateway, a few stripes at a time, in virtual time and in real time alike.
/// </summary>
internal sealed class StorageClient(ProtocolSettings settings, GatewayClient gateway) : IFileStore
{
    public const int LongestName = 4096;

    private const int SmallBufferBytes = 16 << 10;

    public async Task<StoredFile> PutAsync(
        string name,
        Stream bytes,
        Func<IReadOnlyDictionary<string, string>>? attributes,
        CancellationToken cancellation
    )
    {
        if (name.Length is 0 or > LongestName)
            throw new BadInputException($"a file's name must have 1 to {LongestName} characters, not {name.Length}");
        using var put = gateway.Begin();
        await put.StartAsync(new StartPut(), cancellation);
        var checksum = new XxHash128();
        var inFlight = new Queue<(Task<Answer> Stored, byte[] Buffer)>();
        var length = 0L;
        BlobDescription? description = null;

        // One byte is read ahead of each stripe, because the last stripe must carry the blob's description.
        var next = new byte[1];
        var hasNext = await gateway.ReadAsync(bytes, next, cancellation) > 0;
        for (var stripe = 0; hasNext; stripe++)
        {
            if (inFlight.Count == GatewayClient.WindowFor(settings))
                await AwaitStoredAsync(inFlight.Dequeue());
            var (buffer, count) = await ReadStripeAsync(bytes, next[0], cancellation);
            hasNext = count == settings.StripeBytes() && await gateway.ReadAsync(bytes, next, cancellation) > 0;
            checksum.Append(buffer.AsSpan(0, count));
            length += count;
            description = hasNext ? null : Describe();
            var store = new PutStripe(put.Id, stripe, buffer.AsMemory(0, count), description);
            inFlight.Enqueue((gateway.AskAsync(store, cancellation), buffer));
        }
        while (inFlight.Count > 0)
            await AwaitStoredAsync(inFlight.Dequeue());

        description ??= Describe();
        var finish = new FinishPut(put.Id, name, length, description.Checksum, description.Attributes);
        return FileIn(await gateway.AskAsync(finish, cancellation));

        BlobDescription Describe() =>
            new(
                name,
                Version: 0,
                Part: 0,
                Parts: 1,
                length,
                Convert.ToHexStringLower(checksum.GetCurrentHash()),
                attributes?.Invoke() ?? ImmutableDictionary<string, string>.Empty
            );
    }

    public async Task<IOpenFile> OpenAsync(string name, CancellationToken cancellation)
    {
        var get = gateway.Begin();
        try
        {
            var answer = await get.StartAsync(new StartGet(name), cancellation);
            return new OpenFile(settings, gateway, get, FileIn(answer));
        }
        catch
        {
            get.Dispose();
            throw;
        }
    }

    public Task RemoveAsync(string name, CancellationToken cancellation) => CallAsync(new Remove(name), cancellation);

    public async Task<StoredFile> JoinAsync(
        string name,
        IReadOnlyList<FileVersion> parts,
        IReadOnlyDictionary<string, string> attributes,
        CancellationToken cancellation
    ) => FileIn(await CallAsync(new JoinParts(name, parts, attributes), cancellation));

    public async Task<IReadOnlyList<StoredFile>> ListAsync(string first, int most, CancellationToken cancellation) =>
        (await CallAsync(new ListFiles(first, most), cancellation)).Files;

    private static StoredFile FileIn(Answer success) => Assertion.NotNull(success.File);

    // After a failure the gateway may still be reading the buffer, so it goes back to the pool only on success.
    private static async Task AwaitStoredAsync((Task<Answer> Stored, byte[] Buffer) stripe)
    {
        await stripe.Stored;
        ArrayPool<byte>.Shared.Return(stripe.Buffer);
    }

    /// <returns>
    /// A buffer from the pool. Many small puts at once do not each take one that a whole stripe would fit.
    /// </returns>
    private async Task<(byte[] Buffer, int Count)> ReadStripeAsync(
        Stream bytes,
        byte first,
        CancellationToken cancellation
    )
    {
        var size = Math.Min(SmallBufferBytes, settings.StripeBytes());
        var buffer = ArrayPool<byte>.Shared.Rent(size);
        buffer[0] = first;
        var count = 1 + await gateway.ReadAsync(bytes, buffer.AsMemory(1, size - 1), cancellation);
        if (count < size || size == settings.StripeBytes())
            return (buffer, count);

        var whole = ArrayPool<byte>.Shared.Rent(settings.StripeBytes());
        buffer.AsSpan(0, count).CopyTo(whole);
        ArrayPool<byte>.Shared.Return(buffer);
        count += await gateway.ReadAsync(bytes, whole.AsMemory(count..settings.StripeBytes()), cancellation);
        return (whole, count);
    }

    private async Task<Answer> CallAsync(ClientRequest request, CancellationToken cancellation)
    {
        using var operation = gateway.Begin();
        return await operation.StartAsync(request, cancellation);
    }
}
