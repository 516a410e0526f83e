using System.Buffers;
using System.Collections.Immutable;
using System.IO.Hashing;
using ActorStorage.Emulation.Input;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.Settings;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Emulation.Clients;

/// <summary>Streams files to and from the gateway, a few stripes at a time, in virtual time and in real time alike.</summary>
internal sealed class StorageClient(ProtocolSettings settings, GatewayLine gateway) : IFileStore
{
    public const int LongestName = 4096;

    public async Task<StoredFile> PutAsync(
        string name, Stream bytes, Func<IReadOnlyDictionary<string, string>>? attributes, CancellationToken cancellation)
    {
        if (name.Length is 0 or > LongestName)
            throw new BadInputException($"a file's name must have 1 to {LongestName} characters, not {name.Length}");
        using var put = gateway.Begin();
        await put.StartAsync(new StartPut(), cancellation);
        var (checksum, length, inFlight) = (new XxHash128(), 0L, new Queue<(Task<Answer> Stored, byte[] Buffer)>());
        for (var stripe = 0; length == (long)stripe * settings.StripeBytes(); stripe++)
        {
            if (inFlight.Count == GatewayLine.WindowFor(settings))
                await LandAsync(inFlight.Dequeue());
            var buffer = ArrayPool<byte>.Shared.Rent(settings.StripeBytes());
            var count = await gateway.ReadAsync(bytes, buffer.AsMemory(0, settings.StripeBytes()), cancellation);
            checksum.Append(buffer.AsSpan(0, count));
            length += count;
            if (count > 0)
                inFlight.Enqueue(
                    (gateway.AskAsync(new PutStripe(put.Id, stripe, buffer.AsMemory(0, count)), cancellation), buffer));
            else
                ArrayPool<byte>.Shared.Return(buffer);
        }
        while (inFlight.Count > 0)
            await LandAsync(inFlight.Dequeue());
        var described = attributes?.Invoke() ?? ImmutableDictionary<string, string>.Empty;
        var finish = new FinishPut(put.Id, name, length, Convert.ToHexStringLower(checksum.GetCurrentHash()), described);
        return (await gateway.AskAsync(finish, cancellation)).File!;
    }

    public async Task<IOpenFile> OpenAsync(string name, CancellationToken cancellation)
    {
        var get = gateway.Begin();
        try
        {
            return new OpenFile(settings, gateway, get, (await get.StartAsync(new StartGet(name), cancellation)).File!);
        }
        catch
        {
            get.Dispose();
            throw;
        }
    }

    public Task RemoveAsync(string name, CancellationToken cancellation) => CallAsync(new Remove(name), cancellation);

    public async Task<StoredFile> JoinAsync(
        string name, IReadOnlyList<FileVersion> parts, IReadOnlyDictionary<string, string> attributes,
        CancellationToken cancellation) =>
        (await CallAsync(new JoinParts(name, parts, attributes), cancellation)).File!;

    public async Task<IReadOnlyList<StoredFile>> ListAsync(string first, int most, CancellationToken cancellation) =>
        (await CallAsync(new ListFiles(first, most), cancellation)).Files;

    // After a failure the gateway may still be reading the buffer, so it goes back to the pool only on success.
    private static async Task LandAsync((Task<Answer> Stored, byte[] Buffer) stripe)
    {
        await stripe.Stored;
        ArrayPool<byte>.Shared.Return(stripe.Buffer);
    }

    private async Task<Answer> CallAsync(ClientRequest request, CancellationToken cancellation)
    {
        using var operation = gateway.Begin();
        return await operation.StartAsync(request, cancellation);
    }
}
