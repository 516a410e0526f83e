using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.S3.Accounts;
using static ActorStorage.S3.Tests.TestGateway;

namespace ActorStorage.S3.Tests.Accounts;

public class AccountTests
{
    private static readonly string Fixture = Repository.PathOf("tests/ActorStorage.S3.Tests/Fixtures/accounts-v1");

    [Fact]
    public async Task One_account_never_sees_anothers_buckets()
    {
        await using var gateway = await StartAsync();
        await gateway.PutAsync("key", [1]);
        var upload = (await gateway.S3.InitiateMultipartUploadAsync(Bucket, "key")).UploadId;
        using var alice = gateway.ClientOf((Account)(await gateway.ConsoleAsync("account add alice")).Document);

        Assert.Empty((await alice.ListBucketsAsync()).Buckets ?? []);
        await Refused(404, "NoSuchBucket", () => gateway.GetAsync("key", alice));
        await Refused(404, "NoSuchBucket", () => gateway.PutAsync("new", [2], alice));
        await Refused(404, "NoSuchBucket", () => alice.DeleteObjectAsync(Bucket, "key"));
        await alice.PutBucketAsync("hers");
        await Refused(404, "NoSuchBucket", () => alice.CopyObjectAsync(Bucket, "key", "hers", "copy"));
        await alice.PutBucketAsync(Bucket);
        await gateway.PutAsync("key", [2], alice);
        await Refused(404, "NoSuchUpload", () => alice.AbortMultipartUploadAsync(Bucket, "key", upload));
        await Refused(404, "NoSuchBucket", gateway.SendAsync("GET", "/%40alice/bucket/key"));
        await Refused(404, "NoSuchBucket", gateway.SendAsync("GET", "/.s3"));

        Assert.Equal(["key"], await gateway.KeysAsync());
        Assert.Equal([1], await gateway.GetAsync("key"));
        Assert.Equal([2], await gateway.GetAsync("key", alice));
    }

    [Fact]
    public async Task A_quota_counts_objects_and_parts_but_not_what_a_write_replaces()
    {
        await using var gateway = await StartAsync();
        await gateway.PutAsync("a", new byte[600]);
        await gateway.ConsoleAsync("account quota default 1kB");
        var id = (await gateway.S3.InitiateMultipartUploadAsync(Bucket, "c")).UploadId;
        (
            await gateway.SendAsync("PUT", $"/bucket/c?partNumber=1&uploadId={id}", new byte[300])
        ).EnsureSuccessStatusCode();

        await Refused(403, "QuotaExceeded", () => gateway.PutAsync("b", new byte[101]));
        await Refused(403, "QuotaExceeded", () => gateway.S3.CopyObjectAsync(Bucket, "a", Bucket, "b"));
        await gateway.PutAsync("a", new byte[700]);
        Assert.Matches(@"default +\w{20} +1 +1kB +1kB", (await gateway.ConsoleAsync("accounts")).Text);
        await gateway.S3.DeleteObjectAsync(Bucket, "a");
        await gateway.PutAsync("b", new byte[700]);
        await gateway.ConsoleAsync("account quota default none");
        await gateway.PutAsync("d", new byte[700]);

        Assert.Equal(["b", "d"], await gateway.KeysAsync());
    }

    [Fact]
    public async Task Writers_at_once_cannot_pass_a_quota_together()
    {
        await using var gateway = await StartAsync();
        await gateway.ConsoleAsync("account quota default 1MB");

        var answers = await Task.WhenAll(
            Enumerable.Range(0, 16).Select(key => gateway.SendAsync("PUT", $"/bucket/{key}", new byte[300_000]))
        );

        Assert.InRange((await gateway.KeysAsync()).Length, 1, 3);
        Assert.Equal((await gateway.KeysAsync()).Length, answers.Count(answer => answer.IsSuccessStatusCode));
    }

    [Fact]
    public async Task New_keys_void_the_old_and_an_account_is_removed_only_without_buckets()
    {
        await using var gateway = await StartAsync();
        using var old = gateway.ClientOf(
            (Account)(await gateway.ConsoleAsync("account add alice --quota 1GB")).Document
        );
        await old.PutBucketAsync("hers");

        using var alice = gateway.ClientOf((Account)(await gateway.ConsoleAsync("account rekey alice")).Document);

        await Refused(403, "InvalidAccessKeyId", () => old.ListBucketsAsync());
        Assert.Equal(1_000_000_000, gateway.Accounts.Named("alice").QuotaBytes);
        Assert.DoesNotContain(gateway.First.SecretKey, (await gateway.ConsoleAsync("accounts")).Text);
        await Assert.ThrowsAsync<BadInputException>(() => gateway.ConsoleAsync("account add alice"));
        await Assert.ThrowsAsync<BadInputException>(() => gateway.ConsoleAsync("account remove default"));
        await Assert.ThrowsAsync<JobFailedException>(() => gateway.ConsoleAsync("account remove alice"));
        await alice.DeleteBucketAsync("hers");
        await gateway.ConsoleAsync("account remove alice");
        await Refused(403, "InvalidAccessKeyId", () => alice.ListBucketsAsync());
    }

    [Fact]
    public void Accounts_survive_a_restart_in_a_file_that_only_its_owner_can_read()
    {
        using var state = new TempFolder();
        var accounts = AccountStore.Open(state.Root);
        accounts.Add("alice", 5);

        Assert.Equal(accounts.All, AccountStore.Open(state.Root).All);
        if (!OperatingSystem.IsWindows())
            Assert.Equal(
                UnixFileMode.UserRead | UnixFileMode.UserWrite,
                File.GetUnixFileMode(state[AccountStore.FileName])
            );
    }

    [Fact]
    public void The_first_format_is_still_read() =>
        Assert.Equal(
            [
                new("default", "FIXTUREDEFAULT", "not-a-secret-1"),
                new("alice", "FIXTUREALICE", "not-a-secret-2", 10_000_000_000),
            ],
            AccountStore.Read(Fixture).All
        );

    [Theory]
    [InlineData("\"format_version\": 1", "\"format_version\": 2", "format version 2")]
    [InlineData("\"alice\"", "\"a/b\"", "account 2")]
    [InlineData("FIXTUREALICE", "FIXTUREDEFAULT", "account 2")]
    [InlineData("\"not-a-secret-2\"", "null", "line 13")]
    [InlineData("]", "", "damaged")]
    public void A_damaged_or_newer_file_is_refused_and_left_alone(string text, string changed, string cause)
    {
        using var state = new TempFolder();
        var damaged = File.ReadAllText(Path.Combine(Fixture, AccountStore.FileName)).Replace(text, changed);
        var path = state.Write(AccountStore.FileName, damaged);

        Assert.Contains(cause, Assert.Throws<BadInputException>(() => AccountStore.Open(state.Root)).Message);
        Assert.Equal(damaged, File.ReadAllText(path));
    }

    [Fact]
    public void A_scenario_cannot_time_an_account_command_since_its_result_would_be_logged() =>
        Assert.Contains(
            "at a console",
            Assert
                .Throws<BadInputException>(() =>
                    Scenario.Parse("faults = [{ at = 1h, do = \"account keys default\" }]")
                )
                .Message
        );
}
