using System.Net;
using System.Text;
using Amazon.S3;
using Amazon.S3.Model;
using static ActorStorage.S3.Tests.TestGateway;

namespace ActorStorage.S3.Tests.Operations;

public class ObjectTests
{
    private static readonly byte[] Digits = "0123456789"u8.ToArray();

    [Fact]
    public async Task Objects_of_every_size_come_back_with_their_MD5_as_the_ETag()
    {
        await using var gateway = await StartAsync();
        const int Stripe = 3 * 65536;
        int[] sizes = [0, 1, Stripe - 1, Stripe, Stripe + 1, 10 * Stripe];
        foreach (var bytes in sizes.Select(size => SampleBytes.Of(size)))
        {
            var put = await gateway.PutAsync("key", bytes);

            Assert.Equal($"\"{Convert.ToHexStringLower(SampleBodies.Md5(bytes))}\"", put.ETag);
            Assert.Equal(bytes, await gateway.GetAsync("key"));
        }
    }

    [Fact]
    public async Task An_answer_that_no_100_Continue_preceded_ends_its_connection()
    {
        await using var gateway = await StartAsync();

        using var empty = await gateway.SendAsync("PUT", "/bucket/key", [], "expect: 100-continue");
        using var refused = await gateway.SendAsync("PUT", "/missing/key", Digits, "expect: 100-continue");

        Assert.Equal((HttpStatusCode.OK, true), (empty.StatusCode, empty.Headers.ConnectionClose));
        Assert.Equal((HttpStatusCode.NotFound, true), (refused.StatusCode, refused.Headers.ConnectionClose));
    }

    [Fact]
    public async Task Headers_and_metadata_come_back_and_a_get_can_override_them()
    {
        await using var gateway = await StartAsync();
        var put = new PutObjectRequest
        {
            BucketName = Bucket,
            Key = "key",
            ContentBody = "text",
            ContentType = "text/csv",
        };
        put.Metadata["colour"] = "deep  blue";
        put.Headers.CacheControl = "no-cache";
        put.Headers.ContentEncoding = "br";
        await gateway.S3.PutObjectAsync(put);

        var head = await gateway.S3.GetObjectMetadataAsync(Bucket, "key");
        using var get = await gateway.SendAsync("GET", "/bucket/key?response-content-type=text%2Fplain");

        Assert.Equal(
            (4, "text/csv", "no-cache", "br", "deep  blue"),
            (
                head.ContentLength,
                head.Headers.ContentType,
                head.Headers.CacheControl,
                head.Headers.ContentEncoding,
                head.Metadata["colour"]
            )
        );
        Assert.Equal("text/plain", get.Content.Headers.ContentType.MediaType);
        Assert.Equal(["sandbox"], get.Headers.GetValues("Content-Security-Policy"));
    }

    [Fact]
    public async Task Metadata_that_a_header_cannot_carry_comes_back_encoded_and_too_much_is_refused()
    {
        await using var gateway = await StartAsync();
        (await gateway.SendAsync("PUT", "/bucket/key?x-amz-meta-name=%C3%A9%0D%0A", Digits)).EnsureSuccessStatusCode();

        using var head = await gateway.SendAsync("HEAD", "/bucket/key");

        Assert.Equal(["=?UTF-8?B?w6kNCg==?="], head.Headers.GetValues("x-amz-meta-name"));
        await Refused(400, "InvalidArgument", gateway.SendAsync("PUT", "/bucket/key?x-amz-meta-a%20b=c", Digits));
        await Refused(
            400,
            "MetadataTooLarge",
            gateway.SendAsync("PUT", "/bucket/key", Digits, $"x-amz-meta-a: {new string('x', 2048)}")
        );
    }

    [Fact]
    public async Task Keys_are_opaque_text()
    {
        await using var gateway = await StartAsync();
        string[] keys =
        [
            " ",
            "%2F",
            "%zz",
            ".",
            "..",
            "../../_control/x",
            "../x",
            "/",
            "//a//",
            "<&>\"'",
            "a b",
            "a+b",
            "a/./b",
            "a/b",
            "a?b#c",
            "a\\b",
            "e\u0301",
            new('k', 1024),
            "line\r\nbreak\t",
            "é",
            "日本語",
            "\uFFFD",
            "😀",
        ];
        foreach (var key in keys)
            (await gateway.SendAsync("PUT", PathOf(key), Encoding.UTF8.GetBytes(key))).EnsureSuccessStatusCode();

        Assert.Equal(keys, await gateway.KeysAsync());
        foreach (var key in keys)
            Assert.Equal(key, await (await gateway.SendAsync("GET", PathOf(key))).Content.ReadAsStringAsync());
        foreach (var key in new[] { "a b", "a+b", "%2F", "日本語", "a?b#c" })
            Assert.Equal(Encoding.UTF8.GetBytes(key), await gateway.GetAsync(key));
        await gateway.S3.DeleteObjectsAsync(
            new() { BucketName = Bucket, Objects = [.. keys.Select(key => new KeyVersion { Key = key })] }
        );
        Assert.Empty(await gateway.KeysAsync());

        static string PathOf(string key) => $"/bucket/{Uri.EscapeDataString(key).Replace("%2F", "/")}";
    }

    [Fact]
    public async Task A_key_that_is_too_long_or_is_not_UTF8_is_refused()
    {
        await using var gateway = await StartAsync();

        await Refused(400, "KeyTooLongError", () => gateway.PutAsync(new string('é', 513), Digits));
        await Refused(400, "InvalidURI", gateway.SendAsync("PUT", "/bucket/%FF", Digits));
    }

    [Theory]
    [InlineData("bytes=2-4", 206, "234")]
    [InlineData("bytes=7-", 206, "789")]
    [InlineData("bytes=-2", 206, "89")]
    [InlineData("bytes=-99", 206, "0123456789")]
    [InlineData("bytes=9-99", 206, "9")]
    [InlineData("bytes=4-2", 200, "0123456789")]
    [InlineData("bytes=0-1,4-5", 200, "0123456789")]
    [InlineData("bytes=10-", 416, "InvalidRange")]
    [InlineData("bytes=-0", 416, "InvalidRange")]
    public async Task Ranges_are_read_as_S3_reads_them(string range, int status, string expected)
    {
        await using var gateway = await StartAsync();
        await gateway.PutAsync("key", Digits);

        using var response = await gateway.SendAsync("GET", "/bucket/key", null, $"range: {range}");

        Assert.Equal(status, (int)response.StatusCode);
        Assert.Matches($"^{expected}$|<Code>{expected}<", await response.Content.ReadAsStringAsync());
        Assert.Equal(status == 200 ? null : 10, response.Content.Headers.ContentRange?.Length);
    }

    [Fact]
    public async Task Reads_keep_their_conditions()
    {
        await using var gateway = await StartAsync();
        var etag = (await gateway.PutAsync("key", Digits)).ETag;
        var (past, future) = ("Sat, 01 Jan 2000 00:00:00 GMT", "Fri, 01 Jan 2100 00:00:00 GMT");

        foreach (
            var (status, headers) in new (int, string[])[]
            {
                (200, [$"if-match: {etag}", $"if-unmodified-since: {past}"]),
                (412, ["if-match: \"other\""]),
                (412, [$"if-unmodified-since: {past}"]),
                (304, [$"if-none-match: {etag}", $"if-modified-since: {past}"]),
                (304, [$"if-modified-since: {future}"]),
                (200, [$"if-modified-since: {past}"]),
                (206, ["range: bytes=1-", $"if-range: {etag}"]),
                (200, ["range: bytes=1-", "if-range: \"other\""]),
            }
        )
        {
            Assert.Equal(status, (int)(await gateway.SendAsync("GET", "/bucket/key", null, headers)).StatusCode);
        }
    }

    [Fact]
    public async Task Of_many_writers_that_ask_for_a_new_key_only_one_gets_it()
    {
        await using var gateway = await StartAsync();

        var answers = await Task.WhenAll(
            Enumerable
                .Range(0, 8)
                .Select(writer => gateway.SendAsync("PUT", "/bucket/key", [(byte)writer], "if-none-match: *"))
        );

        var winner = Array.FindIndex(answers, answer => answer.IsSuccessStatusCode);
        Assert.Equal(7, answers.Count(answer => answer.StatusCode == HttpStatusCode.PreconditionFailed));
        Assert.Equal([(byte)winner], await gateway.GetAsync("key"));
        await Refused(
            412,
            "PreconditionFailed",
            gateway.SendAsync("DELETE", "/bucket/key", null, "if-match: \"other\"")
        );
        (
            await gateway.SendAsync("PUT", "/bucket/key", Digits, $"if-match: {answers[winner].Headers.ETag}")
        ).EnsureSuccessStatusCode();
    }

    [Fact]
    public async Task A_get_that_has_begun_ends_with_the_old_bytes_when_the_object_is_overwritten()
    {
        await using var gateway = await StartAsync();
        var old = SampleBytes.Of(16 << 20);
        await gateway.PutAsync("key", old);
        using var begun = await gateway.SendAsync("GET", "/bucket/key");

        await gateway.PutAsync("key", Digits);

        Assert.Equal(SampleBodies.Md5(old), SampleBodies.Md5(await begun.Content.ReadAsByteArrayAsync()));
        Assert.Equal(Digits, await gateway.GetAsync("key"));
    }

    [Fact]
    public async Task A_copy_keeps_or_replaces_the_metadata_and_outlives_its_source()
    {
        await using var gateway = await StartAsync();
        var bytes = SampleBytes.Of(3_000_000);
        (await gateway.SendAsync("PUT", "/bucket/a%20%2B%C3%A9", bytes, "x-amz-meta-a: 1")).EnsureSuccessStatusCode();
        var onto = new CopyObjectRequest { SourceBucket = Bucket, DestinationBucket = Bucket };
        onto.SourceKey = onto.DestinationKey = "copy";

        await gateway.S3.CopyObjectAsync(Bucket, "a +é", Bucket, "copy");
        await gateway.S3.DeleteObjectAsync(Bucket, "a +é");

        Assert.Equal("1", (await gateway.S3.GetObjectMetadataAsync(Bucket, "copy")).Metadata["a"]);
        await Refused(400, "InvalidRequest", () => gateway.S3.CopyObjectAsync(onto));
        onto.MetadataDirective = S3MetadataDirective.REPLACE;
        onto.Metadata["b"] = "2";
        await gateway.S3.CopyObjectAsync(onto);
        Assert.Equal(["x-amz-meta-b"], (await gateway.S3.GetObjectMetadataAsync(Bucket, "copy")).Metadata.Keys);
        Assert.Equal(bytes, await gateway.GetAsync("copy"));
        onto.ETagToMatch = "\"other\"";
        await Refused(412, "PreconditionFailed", () => gateway.S3.CopyObjectAsync(onto));
        await Refused(404, "NoSuchKey", () => gateway.S3.CopyObjectAsync(Bucket, "a +é", Bucket, "again"));
    }

    [Fact]
    public async Task Deleting_what_is_not_there_succeeds_and_a_malformed_batch_deletes_nothing()
    {
        await using var gateway = await StartAsync();
        await gateway.PutAsync("key", Digits);

        await gateway.S3.DeleteObjectAsync(Bucket, "missing");
        var batch = await gateway.S3.DeleteObjectsAsync(
            new() { BucketName = Bucket, Objects = [new() { Key = "missing" }] }
        );

        Assert.Equal("missing", Assert.Single(batch.DeletedObjects).Key);
        await Refused(404, "NoSuchKey", () => gateway.GetAsync("missing"));
        foreach (
            var body in new[]
            {
                "",
                "<Delete>",
                "<Delete><Object><Key>key</Key></Object><Object/></Delete>",
                "<!DOCTYPE d [<!ENTITY k 'key'>]><Delete><Object><Key>&k;</Key></Object></Delete>",
                $"<Delete>{string.Concat(Enumerable.Repeat("<Object><Key>key</Key></Object>", 1001))}</Delete>",
            }
        )
        {
            await Refused(
                400,
                "MalformedXML",
                gateway.SendAsync("POST", "/bucket?delete", Encoding.UTF8.GetBytes(body))
            );
        }
        Assert.Equal(["key"], await gateway.KeysAsync());
    }

    [Fact]
    public async Task What_is_not_implemented_says_so_and_changes_nothing()
    {
        await using var gateway = await StartAsync();
        await gateway.PutAsync("key", Digits);

        foreach (
            var line in new[]
            {
                "PUT /bucket/key?tagging",
                "PUT /bucket/key?acl",
                "DELETE /bucket/key?tagging",
                "DELETE /bucket/key?versionId=3",
                "DELETE /bucket?policy",
                "GET /bucket?versions",
                "PUT /bucket?versioning",
                "POST /bucket",
                "PATCH /bucket/key",
            }
        )
        {
            await Refused(501, "NotImplemented", gateway.SendAsync(line.Split(' ')[0], line.Split(' ')[1], [1]));
        }
        foreach (
            var header in new[]
            {
                "x-amz-acl: public-read",
                "x-amz-server-side-encryption: AES256",
                "x-amz-tagging: a=b",
            }
        )
            await Refused(501, "NotImplemented", gateway.SendAsync("PUT", "/bucket/key", [1], header));
        await Refused(501, "NotImplemented", gateway.SendAsync("PUT", "/bucket/key", [1], "host: other.localhost"));
        Assert.Equal(Digits, await gateway.GetAsync("key"));
    }
}
