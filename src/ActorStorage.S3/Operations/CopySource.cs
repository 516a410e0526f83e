using System.IO.Pipelines;
using System.Xml.Linq;
using ActorStorage.Emulation.Clients;
using ActorStorage.Protocol.Storage;
using ActorStorage.S3.Bodies;
using ActorStorage.S3.Storage;
using Microsoft.Net.Http.Headers;
using static ActorStorage.S3.S3Xml;

namespace ActorStorage.S3.Operations;

/// <summary>The object that a copy reads. Its bytes stream through the gateway, and are coded anew.</summary>
internal static class CopySource
{
    public const string Header = "x-amz-copy-source";

    private static readonly PipeOptions Buffering = new(
        pauseWriterThreshold: 2 << 20,
        resumeWriterThreshold: 1 << 20,
        minimumSegmentSize: 1 << 16
    );

    public static async Task<IOpenFile> OpenAsync(S3Call call)
    {
        var (path, query) = S3Request.Split(call.Request.AmzHeader(Header)!, '?');
        if (query is not ("" or "versionId=null"))
            throw S3Exception.NotImplemented("versions");
        path = S3Request.Unescape(path);
        var (bucket, key) = S3Request.Split(path.StartsWith('/') ? path[1..] : path, '/');
        if (key is "")
            throw S3Exception.InvalidArgument($"{Header} must be BUCKET/KEY.");
        await call.RequireBucketAsync(bucket);
        var source = await call.Store.Files.OpenAsync(call.NameOf(bucket, key), call.Cancellation);
        try
        {
            return Conditions.CheckRead(call.Request, source.File, $"{Header}-")
                ? source
                : throw S3Exception.PreconditionFailed($"{Header}-if-none-match or {Header}-if-modified-since");
        }
        catch
        {
            source.Dispose();
            throw;
        }
    }

    public static (long Offset, long Length) RangeOf(S3Request request, StoredFile source)
    {
        if (request.AmzHeader($"{Header}-range") is not { } text)
            return (0, source.Length);
        if (
            RangeHeaderValue.TryParse(text, out var header)
            && header.Ranges.ToList() is [{ From: { } first, To: { } last }]
            && last < source.Length
        )
            return (first, last - first + 1);
        throw S3Exception.InvalidArgument($"{Header}-range must be bytes=FIRST-LAST, within {source.Length} bytes.");
    }

    public static async Task<StoredFile> StoreAsync(
        S3Call call,
        IOpenFile source,
        (long Offset, long Length) range,
        string name,
        IEnumerable<KeyValuePair<string, string>> headers,
        ChecksumAlgorithm? algorithm
    )
    {
        var pipe = new Pipe(Buffering);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(call.Cancellation);
        var reading = FillAsync(pipe.Writer, source, range, stop.Token);
        try
        {
            await using var body = new CheckedBody(pipe.Reader.AsStream(), range.Length, algorithm);
            return await call.StoreAsync(name, body, headers);
        }
        finally
        {
            await stop.CancelAsync();
            await reading;
            await pipe.Reader.CompleteAsync();
        }
    }

    public static XElement?[] Describe(StoredFile copy) =>
        [
            Element("LastModified", Time(copy.Modified())),
            Element("ETag", copy.QuotedETag()),
            S3Call.ChecksumField(copy),
        ];

    // A failure goes down the pipe, and so fails the write.
    private static async Task FillAsync(
        PipeWriter pipe,
        IOpenFile source,
        (long Offset, long Length) range,
        CancellationToken stop
    )
    {
        try
        {
            await source.CopyToAsync(pipe.AsStream(), range.Offset, range.Length, stop);
            await pipe.CompleteAsync();
        }
        catch (Exception failure)
        {
            await pipe.CompleteAsync(failure);
        }
    }
}
